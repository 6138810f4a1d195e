from . import analysis as analysis
from .errors import CtgdbError as CtgdbError
from .repository import Batch as Batch
from .repository import Database as Database
from .repository import Dataset as Dataset
from .repository import connect as connect
from .signals import Channel as Channel
from .signals import Recording as Recording
from .signals import Signal as Signal

__version__: str
