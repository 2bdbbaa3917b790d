# Joins published.txt with the sweeps' CSV files. Prints a table for each experiment, and writes it
# as FOLDER/EXPERIMENT.dat for the plots. Fails if any run did.

BEGIN {
  count = split("disk-read disk-write file-read file-write create-short create-long delete " \
                "delete-many", experiments)
  split("22 22 23 23 24 24 25 26", table_number)
  split("MB MB MB MB files files MB files", unit)
}

FILENAME ~ /published/ {
  for (i = 2; $1 != "#" && i <= NF; i++) {
    split($i, pair, "=")
    seconds[$1, pair[1], "board"] = pair[2]
  }
  next
}

FNR == 1 {
  for (i = split($0, field, ","); i; i--) column[field[i]] = i
  next
}

{
  split($0, field, ",")
  name = field[column["workload"]]
  if (name == "create") name = name (FILENAME ~ /long.csv$/ ? "-long" : "-short")
  if (field[column["status"]] != "ok") {
    print "This run failed: " $0
    failed = 1
  }
  seconds[name, field[1] + 0, field[column["bench.driver"]]] = field[column["seconds"]]
}

END {
  for (i = 1; i <= count; i++) {
    name = experiments[i]
    printf "\nTable %d, %s, in seconds\n", table_number[i], name
    printf "%6s %10s %10s %10s\n", unit[i], "board", "simple", "tuned"
    for (amount = 1; (name, amount, "tuned") in seconds; amount *= 2) {
      row = sprintf("%6d %10.3f %10.3f %10.3f", amount, seconds[name, amount, "board"],
                    seconds[name, amount, "simple"], seconds[name, amount, "tuned"])
      print row
      print row > (folder "/" name ".dat")
    }
  }
  print "\nThe board ran the thesis's firmware; simple and tuned are ours, on sandisk-ultra-16g."
  print "The tuned figures rest on that card's multi-block times, which are assumed."
  exit failed
}
