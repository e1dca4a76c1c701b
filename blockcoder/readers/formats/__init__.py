"""Files whose format fixes the layout: alist, .npy, .npz, .xlsx, Octave and Matrix Market."""
