{ for (i = 1; i <= NF; i++) counts[$i]++ }
END {
    for (word in counts) {
        total += counts[word]
        different++
        if (counts[word] > most) most = counts[word]
    }
    printf "%d %d %d\n", total, different, most
}
