"""Speed, memory and the paper's figures: `make bench`, or `python -m benchmarks NAME …`."""
