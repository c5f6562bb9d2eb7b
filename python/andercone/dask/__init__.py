"""Many problems, or one problem made of blocks, on a Dask cluster.

It needs the extra `andercone[dask]`. A `client` is a `distributed.Client`, a cluster or a
scheduler's address. Without one, each call uses the current client, then Dask's setting
`scheduler-address`, or else starts a local cluster and stops it afterwards. Starting one needs the
guard `if __name__ == "__main__":` in a script.
"""

try:
    from andercone.dask._blocks import Block
    from andercone.dask._consensus import Consensus, solve_consensus
    from andercone.dask._many import solve_many
except ModuleNotFoundError as error:
    error.add_note("andercone.dask needs the extra andercone[dask]")
    raise

__all__ = ["Block", "Consensus", "solve_consensus", "solve_many"]
