"""The table of A(t,k,v) and its certificates: data only."""
