"""Disease mapping, risk analysis and cluster detection for small areas.

The names in `__all__` are the whole public interface.
"""

import lazy_loader

# Each name is imported on first use, so that `smallarea --help` is quick. __init__.pyi lists them.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
