from .conversion import from_r as from_r, to_r as to_r
from .files import read_r_cross as read_r_cross
from .session import run_script as run_script, start_session as start_session
