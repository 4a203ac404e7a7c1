"""The pool for energy and reserve that bounds the risk of microgrids falling short."""
