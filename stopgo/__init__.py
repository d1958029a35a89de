"""How a group of animals decides when to walk and when to stop, from their tracks."""

from typing import TYPE_CHECKING

from stopgo.lazy import exports

if TYPE_CHECKING:
    from stopgo.api import Analysis as Analysis
    from stopgo.api import analyse as analyse
    from stopgo.api import compare as compare
    from stopgo.influence.terms import Term as Term
    from stopgo.influence.terms import parameter as parameter

__version__ = "0.1.0"
__all__, __getattr__ = exports(
    __name__, api=["Analysis", "analyse", "compare"], influence=["Term", "parameter"]
)
