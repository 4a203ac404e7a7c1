"""An ISO's energy and reserve pool under a joint chance constraint."""
