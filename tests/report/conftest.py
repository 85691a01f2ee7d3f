from tests.store.samples import empty_home, stocked_home

__all__ = ["empty_home", "stocked_home"]
