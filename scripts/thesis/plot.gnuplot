# Plots the EXPERIMENT.dat files in the working folder.
set terminal svg size 1400,700 dynamic noenhanced font 'sans-serif,11' background '#ffffff'
set output 'thesis.svg'
names = 'disk-read disk-write file-read file-write create-short create-long delete delete-many'
units = 'MB MB MB MB files files MB files'

set multiplot layout 2,4 \
  title "The thesis's board beside our firmware (tuned rests on assumed multi-block card times)"
set logscale x 2
set logscale y
set grid lc rgb '#dddddd' lt 1
set key left top Left reverse samplen 2
set ylabel 'seconds'
set style data linespoints
do for [i = 1:words(names)] {
  set title word(names, i)
  set xlabel word(units, i)
  plot word(names, i) . '.dat' using 1:2 title 'board' lw 2 pt 5 ps 0.5 lc rgb '#555555', \
       '' using 1:3 title 'simple' lw 2 pt 7 ps 0.5 lc rgb '#d55e00', \
       '' using 1:4 title 'tuned' lw 2 pt 7 ps 0.5 lc rgb '#0072b2'
}
unset multiplot
