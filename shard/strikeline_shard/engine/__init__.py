"""The market's rules, as a pure function: state and stamped messages in, events out.

Nothing here has a socket, a file, a clock or a random number, or depends on hash order. Every handler checks
first and changes after, so a `Rejection` leaves all as it was.
"""
