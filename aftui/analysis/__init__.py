"""What a circuit with given parts does: response, verdict, time, tolerance and noise."""
