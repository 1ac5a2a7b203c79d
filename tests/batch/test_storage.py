import json
import pickle
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

from horda_jobs._store import Location, find_dataset, open_dataset
from horda_jobs._store.claim import require_same_settings
from horda_jobs._store.manifest import Manifest, describe_differences
from horda_jobs._store.schemas import Format
from horda_jobs._store.shard import write_shard

NUMBERS = Format("numbers", 1, "count", [pa.field("value", pa.int64())])
MANIFEST = Manifest("numbers", 1, shards=3, settings={"seed": 1})


@pytest.fixture
def folder(tmp_path):
    location = Location.parse(tmp_path / "numbers")
    MANIFEST.write(location)
    for number in range(3):
        table = pa.table({"value": range(1000 * number, 1000 * (number + 1))})
        write_shard(location / MANIFEST.shard_name(number), NUMBERS, MANIFEST.fingerprint, [table])
    return location


def shard(folder, number):
    return Path(folder.path, MANIFEST.shard_name(number))


def test_a_failed_write_keeps_the_earlier_file_and_leaves_nothing(tmp_path):
    file = Location.parse(tmp_path) / "file"
    file.write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt), file.writing() as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_readers_do_not_see_a_write_in_progress(folder):
    with (folder / "more.parquet").writing() as stream:
        stream.write(b"half")
        assert len(pd.read_parquet(folder.path)) == 3000
        assert len(list(Path(folder.path).glob("*.parquet"))) == 3


def test_a_location_means_the_same_in_another_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sent = pickle.dumps(Location.parse("out") / "labels")
    monkeypatch.chdir("/")
    assert pickle.loads(sent).path == str(tmp_path / "out" / "labels")
    assert Location.parse((tmp_path / "out").as_uri()) == Location.parse(tmp_path / "out")


def test_a_uri_is_shown_without_its_secret():
    assert str(Location("s3://key:secret@bucket/run?region=x") / "labels") == "s3://bucket/run/labels"


def test_an_unknown_kind_of_uri_is_refused():
    with pytest.raises(ValueError, match="Cannot use nosuch://place as storage"):
        Location.parse("nosuch://place")


@pytest.mark.parametrize(
    "damage",
    [
        lambda file, _: file.write_bytes(b""),
        lambda file, _: file.write_bytes(file.read_bytes()[:-20]),
        lambda file, neighbour: shutil.copy(neighbour, file),
        lambda file, _: pd.DataFrame({"value": [1]}).to_parquet(file),
        lambda file, _: write_shard(Location.parse(file), NUMBERS, "other settings", []),
    ],
    ids=["empty", "truncated", "copy of another", "foreign", "other settings"],
)
def test_damage_is_noticed(folder, damage):
    whole = find_dataset(folder, NUMBERS)
    damage(shard(folder, 1), shard(folder, 0))
    shard(folder, 2).unlink()
    found = find_dataset(folder, NUMBERS)
    assert (whole.complete, whole.warning, whole.rows) == (True, None, 3000)
    assert (found.complete, found.damaged, found.missing, found.rows) == (False, [1], [2], 1000)
    assert "1 missing and 1 damaged" in found.warning
    assert found.fingerprint != whole.fingerprint


def test_a_flipped_bit_is_noticed_by_verifying_and_by_reading(folder):
    content = bytearray(shard(folder, 1).read_bytes())
    content[500] ^= 1
    shard(folder, 1).write_bytes(content)
    assert find_dataset(folder, NUMBERS, verify=True).damaged == [1]
    with pytest.raises(OSError, match="checksum"):
        find_dataset(folder, NUMBERS).arrow().to_table()


def test_a_copy_has_the_same_fingerprint(folder, tmp_path):
    shutil.copytree(folder.path, tmp_path / "copy" / "numbers")
    assert (
        open_dataset(Location.parse(tmp_path / "copy"), NUMBERS).fingerprint
        == open_dataset(folder, NUMBERS).fingerprint
    )


def test_a_newer_format_is_refused(folder):
    file = Path(folder.path, "_manifest.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"version": 2}))
    with pytest.raises(ValueError, match="format version 2"):
        find_dataset(folder, NUMBERS)


def test_shards_vouch_for_their_settings_when_the_manifest_is_damaged(folder):
    Path(folder.path, "_manifest.json").write_text('{"for')
    with pytest.raises(ValueError, match="is damaged"):
        find_dataset(folder, NUMBERS)
    require_same_settings(folder, NUMBERS, MANIFEST)
    with pytest.raises(ValueError, match="other settings"):
        require_same_settings(folder, NUMBERS, Manifest("numbers", 1, 3, {"seed": 2}))


def test_differences_are_named_by_their_keys():
    old = {"seed": 0, "same": 1, "parents": [{"count": 5}], "models": {"a": "x"}}
    new = {"seed": 1, "same": 1, "parents": [{"count": 6}], "models": {}}
    expected = 'seed was 0, now 1; parents[0].count was 5, now 6; models.a was "x", now not set'
    assert describe_differences(old, new) == expected
