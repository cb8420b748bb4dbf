"""What is optimised: the benchmarks, their versions with many objectives, and own problems."""
