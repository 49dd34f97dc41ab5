"""GRASP with VNDS as the paper describes it: `--method paper`."""
