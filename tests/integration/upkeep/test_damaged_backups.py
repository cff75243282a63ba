import hashlib
import json
import random
import zipfile

import pytest

from smallarea import SmallAreaError

STUDIES = "tables/studies.jsonl"


class Forgery:
    """A backup to alter, with checksums that can be made to agree."""

    def __init__(self, backup):
        with zipfile.ZipFile(backup) as archive:
            self.members = {name: archive.read(name) for name in archive.namelist()}
        self.manifest = json.loads(self.members.pop("manifest.json"))
        self.artifact = f"store/{next(iter(self.manifest['objects']))}"
        self.compression = zipfile.ZIP_STORED

    def put(self, name, content):
        self.members[name] = content
        sums = {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}
        folder, _, rest = name.partition("/")
        if folder == "store":
            self.manifest["objects"][rest] = sums
        else:
            self.manifest["tables"][rest.removesuffix(".jsonl")] = sums | {"rows": 1, "last_id": 0}

    def change_study(self, **changes):
        row = json.loads(self.members[STUDIES].splitlines()[0])
        self.put(STUDIES, json.dumps(row | changes).encode())

    def write(self, file):
        with zipfile.ZipFile(file, "w", self.compression) as archive:
            for name, content in self.members.items():
                archive.writestr(name, content)
            archive.writestr("manifest.json", json.dumps(self.manifest))
        return file


FAULTS = {
    "altered": (lambda f: f.members.update({f.artifact: b"other"}), "match its checksum"),
    "lacking": (lambda f: f.members.pop(f.artifact), "is missing"),
    "climbing": (lambda f: f.put("store/studies/../../token", b"x"), "not the key"),
    "absolute": (lambda f: f.put("store//studies/x", b"x"), "not the key"),
    "foreign key": (lambda f: f.put("store/others/x", b"x"), "not the key"),
    "compressed": (lambda f: setattr(f, "compression", zipfile.ZIP_DEFLATED), "compressed"),
    "later format": (lambda f: f.manifest.update(format=99, tables=1), "newer smallarea"),
    "later tables": (lambda f: f.manifest.update(revision="head"), "newer smallarea"),
    "no list": (lambda f: f.manifest.pop("objects"), "manifest cannot be read"),
    "no grants": (lambda f: f.manifest["tables"].pop("grants"), "'grants'"),
    "sql": (lambda f: f.put("tables/users; --.jsonl", b"{}"), "'users; --'"),
    "nested": (lambda f: f.put(STUDIES, b"[" * 100_000), "row 1 .* not JSON"),
    "column": (lambda f: f.change_study(extra=1), "wrong columns"),
    "value": (lambda f: f.change_study(attempts="many"), "'attempts'"),
    "no such user": (lambda f: f.change_study(user_id=99), "refuses the rows"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_damaged_or_forged_backup_is_refused_and_leaves_nothing(
    backup, new_install, tmp_path, fault
):
    alter, cause = FAULTS[fault]
    forgery, install = Forgery(backup), new_install()
    alter(forgery)
    install.database.migrate()
    before = install.rows()
    with pytest.raises(SmallAreaError, match=cause):
        install.restore(forgery.write(tmp_path / "forged"))
    assert (install.rows(), install.objects()) == (before, {})


@pytest.mark.parametrize("share", [0, 0.5, 0.9999])
def test_a_backup_that_was_cut_short_is_refused(backup, new_install, tmp_path, share):
    whole = backup.read_bytes()
    (tmp_path / "short").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(SmallAreaError, match="cut short"):
        new_install().restore(tmp_path / "short")


def test_a_flipped_bit_is_refused_or_changes_nothing(original, backup, new_install, tmp_path):
    whole, draw, refused = backup.read_bytes(), random.Random(1), 0
    index = whole.index(b"PK\x01\x02", whole.index(b"manifest.json"))
    for start in [0, index] * 10:
        damaged, install = bytearray(whole), new_install()
        damaged[draw.randrange(start, len(whole))] ^= 1 << draw.randrange(8)
        (tmp_path / "flipped").write_bytes(damaged)
        try:
            install.restore(tmp_path / "flipped")
        except SmallAreaError:
            refused += 1
            assert install.objects() == {}
        else:
            assert (install.rows(), install.objects()) == (original.rows(), original.objects())
    assert refused >= 10
