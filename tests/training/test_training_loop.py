"""One worker's loop without Ray, on the design of the shipped model, as a CPU and as a GPU would run it."""

import pytest
from training_kit import SHIPPED_DESIGN, VALIDATION, follow_here, small, write_labels

import horda
from horda_jobs._store import Location, Root
from horda_jobs._train.data.labels import list_row_groups
from horda_jobs._train.messages import Assignment, WorkerPool
from horda_jobs._train.progress.checkpoint import Checkpoint, Position
from horda_jobs._train.progress.folder import ModelFolder
from horda_jobs._train.progress.validation import validation_set

pytestmark = pytest.mark.filterwarnings("ignore:Layer .* does not support masking")


@pytest.fixture(scope="module")
def many_drafts(tmp_path_factory):
    return write_labels(tmp_path_factory.mktemp("drafts"), "drafts", n="100:150", count=300, shards=1)


@pytest.mark.parametrize("gpu", [False, True])
def test_regret_falls_on_labels_that_were_held_out(many_drafts, tmp_path, gpu):
    validation = VALIDATION | {"share": 0.3, "checks": 1}
    settings = small(**SHIPPED_DESIGN, steps=150, batch_jobs=2048, validation=validation)
    folder = ModelFolder(Root(Location.parse(tmp_path)))
    optima = [horda.solve(case.make()).objective for case in validation_set(settings.validation)]
    folder.begin(Checkpoint({}, optima, Position(0)))
    pool, groups = WorkerPool(1, 1, gpu, embedded=True), list_row_groups(many_drafts)
    assignment = Assignment(settings, pool, many_drafts.location, groups, folder, folder.checkpoint_file)
    follow_here(None, assignment)

    untrained, trained = folder.load().history
    assert (untrained.step, trained.step) == (0, 150) and trained.seconds > 0
    assert trained.validation_loss < 0.8 * untrained.validation_loss
