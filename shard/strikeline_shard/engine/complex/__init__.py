"""Complex orders: the CBOOK, trading into the legs, Legging Orders, and their protections."""
