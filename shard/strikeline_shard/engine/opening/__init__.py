"""Phlx 1017, the opening; and halts and the close, after which a series opens by it again."""
