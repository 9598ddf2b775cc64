import gc

from railsim.core.garbage import collecting_later


def test_what_is_frozen_for_good_stays_so():
    gc.freeze()
    with collecting_later():
        pass
    assert gc.get_freeze_count() > 0 and gc.isenabled()
