"""What a result says when it has no lower bound. Importing this does not import Pyomo."""

TOO_LATE = "There is no lower bound: the solve ended before the relaxation did."
FAILED = "There is no lower bound: the conic solver did not converge on this case."
