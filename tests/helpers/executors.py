"""Executors that stand in for a cluster."""

import pickle
from concurrent.futures import ThreadPoolExecutor


class Pickling(ThreadPoolExecutor):
    """Gives each task a copy of all that it needs, as a cluster does."""

    def submit(self, *work):
        return super().submit(*pickle.loads(pickle.dumps(work)))
