"""The animated player. Python works out the numbers; the script in assets/player draws them."""

from lsfo_app.player.component import Selection, show_player
from lsfo_app.player.options import CodeLine

__all__ = ["CodeLine", "Selection", "show_player"]
