# Draws docs/cost.svg from the measurements in docs/cost.tsv.
set terminal svg size 760,440 font "sans-serif,13" background "white"
set output "docs/cost.svg"
set title "Cost of one product modulo J(k), on one thread"
set xlabel "bits"
set ylabel "microseconds"
set logscale x 2
set logscale y 10
set format x "2^{%L}"
set grid
set key top left reverse Left
set style data lines
plot "docs/cost.tsv" skip 1 using 1:2 linewidth 2 title "GMP, multiply and reduce" noenhanced, \
     "" skip 1 using 1:3 linewidth 2 title "pomverify, a fifth of a doubling", \
     "" skip 1 using 1:4 linewidth 2 title "pomprove, a squaring"
