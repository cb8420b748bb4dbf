"""The compiled simulators.

Each engine knows a set of events outside which a generation certainly changes nothing. The driver
draws the geometric wait for the next such event and lets the engine play it out, so the times have
the distribution of the reference loop.
"""
