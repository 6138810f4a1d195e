"""Signals on the 4 Hz grid."""

from .recording import Channel, Recording
from .signal import Signal

__all__ = ["Channel", "Recording", "Signal"]
