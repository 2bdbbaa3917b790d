# Turns the profiles into the C table that builds them into the library.
BEGIN {
  print "#include \"sdmodel/src/config.h\""
  print "const ProfileLine sdmi_profile_lines[] = {"
}
FNR == 1 {
  profile = FILENAME
  gsub(/^.*\/|\.ini$/, "", profile)
}
{ sub(/ *;.*/, "") }
/^\[/ { section = substr($0, 2, length($0) - 2) }
split($0, sides, / *= */) == 2 {
  printf "  {\"%s\", \"%s.%s\", \"%s\"},\n", profile, section, sides[1], sides[2]
}
END { print "  {NULL, NULL, NULL}};" }
