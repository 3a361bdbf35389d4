"""Names for the array types that recur."""

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.int64]  # 64 bits to an element
Calls = NDArray[np.int8]  # sites × people × ploidy: an allele index, MISSING or ABSENT
Indices = NDArray[np.int64]
Members = NDArray[np.int32]  # people or literals, as compiled code holds them
Flags = NDArray[np.bool_]
Floats = NDArray[np.floating]
