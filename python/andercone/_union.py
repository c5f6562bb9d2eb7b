"""Sparse matrices of one shape, as rows of values on the union of their patterns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from andercone._arrays import Vector

# A larger union costs more to factor than one shared analysis saves.
_MOST_GROWTH = 4
_ALWAYS_SMALL = 10_000


class Union:
    """The matrices are CSC without duplicates. Symmetric ones, whole or not, give a triangle."""

    def __init__(self, matrices: Sequence[Any], *, is_symmetric: bool = False) -> None:
        self._matrices, shape = matrices, matrices[0].shape
        keys, self._shares = [], []
        for matrix in matrices:
            rows = matrix.indices.astype(np.int64)
            columns = np.repeat(np.arange(shape[1]), np.diff(matrix.indptr))
            share = np.ones(len(rows))
            if is_symmetric and np.any(rows > columns):
                share[rows != columns] = 0.5
                rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
            keys.append(columns * shape[0] + rows)
            self._shares.append(share)
        union = np.unique(np.concatenate(keys))
        self._places = [np.searchsorted(union, it) for it in keys]
        columns, rows = np.divmod(union, max(shape[0], 1))
        self.pattern = sparse.coo_array((np.ones(len(union)), (rows, columns)), shape=shape)
        self.is_compact = len(union) <= max(_MOST_GROWTH * max(map(len, keys)), _ALWAYS_SMALL)

    def values(self) -> Vector:
        each = zip(self._matrices, self._places, self._shares, strict=True)
        size = self.pattern.nnz
        rows = [np.bincount(places, share * it.data, size) for it, places, share in each]
        return np.array(rows, dtype=np.float64)

    def gradients(self, values: Vector) -> list[Any]:
        """The transpose of `values`: each row, on its own matrix's pattern."""
        each = zip(self._matrices, self._places, self._shares, values, strict=True)
        return [
            sparse.csc_matrix((share * row[places], it.indices, it.indptr), it.shape, copy=True)
            for it, places, share, row in each
        ]
