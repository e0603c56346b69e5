"""What Mittertreiner and Schnute (1985) print of SIMPLEX, nearly line for line.

`iteration` is one move of the simplex (appendix B). The module `template` is a sample model for
MINSUM (listing 3.1), and `ufun` one for MINFUN (listing 3.3). They check nothing;
`vintagefit.simplex` wraps them. docs/originals.md explains the markers in their comments.
"""

from vintagefit.simplex.original import template
from vintagefit.simplex.original._iteration import iteration
from vintagefit.simplex.original._ufun import ufun

__all__ = ["iteration", "template", "ufun"]
