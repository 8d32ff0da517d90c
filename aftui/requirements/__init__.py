"""What must hold. Each limit is one class, and everything else loops over them.

To add a limit, write its class and list it in `limits.limits_for`. The verdict, the yield, the
choice of parts and the mask on the plots then all take it into account.
"""
