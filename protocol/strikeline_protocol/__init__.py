"""What every part of Strikeline agrees on: messages, events, codecs, symbols, prices and settings.

Internal: programs use `strikeline`, or the wire protocol itself.
"""
