"""Every birth, crosswalk row and clinical row of all batches."""
