"""CBC and HiGHS behind one interface, and the matrix form that they take."""
