"""What a user asks of the exploration. Each sets how far it reaches, and reads its result."""
