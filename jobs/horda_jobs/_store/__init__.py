"""Where things are stored, in what format, and whether they are whole."""

from horda_jobs._store.dataset import Dataset, find_dataset, open_dataset
from horda_jobs._store.location import Location
from horda_jobs._store.root import Root

__all__ = ["Dataset", "Location", "Root", "find_dataset", "open_dataset"]
