"""What a board does with its op-amp: whether it works, on how many boards, and its figures."""
