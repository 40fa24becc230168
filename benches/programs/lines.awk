{ bytes += length($0) }
END { printf "%d %d\n", NR, bytes }
