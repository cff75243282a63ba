"""The `smallarea` command, with a statistics service that one study kills."""

import os
import signal
import time

from smallarea._cli import main
from smallarea_statistics.service import Service

map_disease = Service.map_disease


def die_of_poison(self, request, progress):
    if request.investigations[0].name == "poison":
        time.sleep(0.5)
        print("Dying of poison", flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    return map_disease(self, request, progress)


Service.map_disease = die_of_poison
main()
