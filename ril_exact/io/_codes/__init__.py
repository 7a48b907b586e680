"""What a file's genotype codes mean. Linked markers agree, so a wrong reading shows."""
