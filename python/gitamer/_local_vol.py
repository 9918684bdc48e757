"""Version 1 pickles of a LocalVol name this module."""

from gitamer._calibration.local_vol import _Smile

__all__ = ["_Smile"]
