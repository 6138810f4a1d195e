from .core.design import Design as Design
from .core.design import Examples as Examples
from .core.design import Trial as Trial
from .core.intake import births as births
from .core.models import Model as Model
from .core.models import model as model
from .core.runner import run as run
