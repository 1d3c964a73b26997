"""Networks: their storage, files, data sets, generators and structure."""
