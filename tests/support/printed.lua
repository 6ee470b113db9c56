-- Tables as programs print them and people paste them. Those of one kind all hold the same numbers.
local printed = {}

-- The correlations 0.2, -0.1 and 0.3.
printed.matrices = {
    ["SAS's whole listing"] = [=[
                       The SAS System      10:15 Monday, March 4, 2024   1

                      The CORR Procedure

               3  Variables:    a  b  c

                       Simple Statistics

Variable       N      Mean   Std Dev        Sum   Minimum   Maximum
a            100   0.30000   0.46057   30.00000         0   1.00000
b            100   0.40000   0.49237   40.00000         0   1.00000
c            100   0.25000   0.43519   25.00000         0   1.00000

  Pearson Correlation Coefficients, N = 100
        Prob > |r| under H0: Rho=0

             a          b          c
a      1.00000    0.20000   -0.10000
                   0.0460     0.3222
b      0.20000    1.00000    0.30000
        0.0460                <.0001
c     -0.10000    0.30000    1.00000
        0.3222     <.0001
]=],
    ["Stata's correlate, with its means and its prompt"] = [=[
. correlate a b c, means
(obs=100)

    Variable |         Mean    Std. dev.          Min          Max
-------------+----------------------------------------------------
           a |           .3     .4605662            0            1
           b |           .4      .492366            0            1
           c |          .25     .4351941            0            1


             |        a        b        c
-------------+---------------------------
           a |   1.0000
           b |   0.2000   1.0000
           c |  -0.1000   0.3000   1.0000

.
]=],
    ["Stata's pwcorr with counts"] = [=[
             |        a        b        c
-------------+---------------------------
           a |   1.0000
             |
             |      100
             |
           b |   0.2000   1.0000
             |   0.0460
             |       99      100
             |
           c |  -0.1000   0.3000   1.0000
             |   0.3222   0.0024
             |       98       99      100
]=],
    ["a paper's table with means"] = "Table 1\nMeans, standard deviations, and correlations\n"
        .. "Variable\tM\tSD\t1\t2\n1. a\t0.30\t0.46\t\t\n2. b\t0.40\t0.49\t.20*\t\n"
        .. "3. c\t0.25\t0.44\t-.10\t.30**\n"
        .. "Note. M and SD are used to represent mean and standard deviation. * indicates p < .05.\n",
    ["a paper's table between spaces"] = [=[
Variable  M  SD  1  2  3
1. a  0.30  0.46  —
2. b  0.40  0.49  .20*  —
3. c  0.25  0.44  -.10  .30**  —
]=],
    ["a table with intervals"] = [=[
  Variable M    SD   1           2
  1. a     0.30 0.46

  2. b     0.40 0.49 .20*
                     [.01, .38]

  3. c     0.25 0.44 -.10        .30**
                     [-.29, .10] [.11, .47]
]=],
    ["numbered columns in brackets"] = [=[
Variables,(1),(2),(3)
(1) a,1.000,,
(2) b,0.200*,1.000,
,(0.046),,
(3) c,-0.100,0.300***,1.000
,(0.322),(0.002),
"*** p<0.01, ** p<0.05, * p<0.1",,,
]=],
    ["JASP's table"] = "Pearson's Correlations\nVariable\t\ta\tb\tc\n"
        .. "1. a\tPearson's r\t—\t\t\n\tp-value\t—\t\t\n2. b\tPearson's r\t0.200\t—\t\n\tp-value\t0.046\t—\t\n"
        .. "3. c\tPearson's r\t-0.100\t0.300\t—\n\tp-value\t0.322\t< .001\t—\n",
    ["SPSS's table in sections"] = [=[
,,a,b,c
Pearson Correlation,a,1,.2,-.1
,b,.2,1,.3
,c,-.1,.3,1
Sig. (1-tailed),a,.,.02,.1
,b,.02,.,.001
,c,.1,.001,.
N,a,100,100,100
,b,100,100,100
,c,100,100,100
]=],
    ["Julia's print"] = "3×3 Matrix{Float64}:\n  1.0  0.2  -0.1\n  0.2  1.0   0.3\n"
        .. " -0.1  0.3   1.0\n",
    ["polars' print"] = [=[
shape: (3, 3)
┌──────┬─────┬──────┐
│ a    ┆ b   ┆ c    │
│ ---  ┆ --- ┆ ---  │
│ f64  ┆ f64 ┆ f64  │
╞══════╪═════╪══════╡
│ 1.0  ┆ 0.2 ┆ -0.1 │
│ 0.2  ┆ 1.0 ┆ 0.3  │
│ -0.1 ┆ 0.3 ┆ 1.0  │
└──────┴─────┴──────┘
]=],
    ["R's console"] = [=[
> round(cor(x), 2)
     a   b    c
a  1.0 0.2 -0.1
b  0.2 1.0  0.3
c -0.1 0.3  1.0
>
]=],
    ["a reprex"] = [=[
``` r
m <- matrix(c(1, 0.2, -0.1,
              0.2, 1, 0.3,
              -0.1, 0.3, 1), 3)
m
#>      [,1] [,2] [,3]
#> [1,]  1.0  0.2 -0.1
#> [2,]  0.2  1.0  0.3
#> [3,] -0.1  0.3  1.0
```

<sup>Created on 2024-03-05 with [reprex v2.0.2](https://reprex.tidyverse.org)</sup>
]=],
    ["Markdown in a fence"] = [=[
Here it is:

```markdown
| | **a** | **b** | **c** |
|---|---|---|---|
| **a** | 1 | 0.2\* | -0.1 |
| **b** | 0.2\* | 1 | **0.3** |
| **c** | -0.1 | **0.3** | 1 |
```
Thanks, 2 more to come
]=],
    ["Markdown without outer bars"] = [=[
var | a | b | c
--- | --- | --- | ---
a | 1 | 0.2 | -0.1
b | 0.2 | 1 | 0.3
c | -0.1 | 0.3 | 1
]=],
    ["labels in the last column"] = "a,b,c,\n0.2,1,0.3,b\n1,0.2,-0.1,a\n-0.1,0.3,1,c\n",
    ["labels after a triangle"] = "1 a\n0.2 1 b\n-0.1 0.3 1 c\n",
    ["MATLAB's brackets"] = "[1 0.2 -0.1; 0.2 1 0.3; -0.1 0.3 1]\n",
    ["rows between semicolons"] = "1 0.2 -0.1; 0.2 1 0.3; -0.1 0.3 1\n",
    ["R's c()"] = "matrix(c(1, 0.2, -0.1, 0.2, 1, 0.3, -0.1, 0.3, 1), nrow = 3)\n",
    ["a flat triangle with its diagonal"] = "1 0.2 1 -0.1 0.3 1\n",
    ["pairs numbered from 0"] = "0,1,0.2\n0,2,-0.1\n1,2,0.3\n",
    ["numbered pairs with the value first"] = "r,i,j\n0.2,1,2\n-0.1,1,3\n0.3,2,3\n",
    ["pairs with the value first"] = "0.2,a,b\n-0.1,a,c\n0.3,b,c\n",
    ["pairs among intervals and tests"] = [=[
Parameter1 | Parameter2 |     r |        95% CI |  t(98) |      p
-------------------------------------------------------
a          |          b |  0.20 | [ 0.00, 0.38] |   2.02 | 0.046*
a          |          c | -0.10 | [-0.29, 0.10] |  -0.99 | 0.322
b          |          c |  0.30 | [ 0.11, 0.47] |   3.11 | < .001***

p-value adjustment method: Holm (1979)
Observations: 100
]=],
    ["pairs around an operator"] = "  lhs op rhs est\n1 a ~~ b 0.2\n2 a ~~ c -0.1\n3 b ~~ c 0.3\n",
    ["PLINK's pairs"] = "#CHROM_A\tPOS_A\tID_A\tCHROM_B\tPOS_B\tID_B\tUNPHASED_R\n"
        .. "1\t100\ta\t1\t200\tb\t0.2\n1\t100\ta\t1\t300\tc\t-0.1\n1\t200\tb\t1\t300\tc\t0.3\n",
    ["pairs with a title and a footer"] = [=[
Table 3: correlations, 2024
x;y;r
a;b;0,2
a;c;-0,1
b;c;0,3
N = 412;;
]=],
    ["Minitab's table"] = [=[
Correlations

       a      b
b  0.200
   0.046

c -0.100  0.300
   0.322  0.002

Cell Contents: Pearson correlation
               P-Value
]=],
    ["an upper triangle without its diagonal"] = ",b,c\na,0.2,-0.1\nb,,0.3\n",
    ["years for names"] = "year,2019,2020,2021\n2019,1,0.2,-0.1\n2020,0.2,1,0.3\n"
        .. "2021,-0.1,0.3,1\n",
    ["a data frame with a column of names"] = [=[
"","term","a","b","c"
"1","a",NA,0.2,-0.1
"2","b",0.2,NA,0.3
"3","c",-0.1,0.3,NA
]=],
    ["a dist object"] = "     1    2\n2  0.2     \n3 -0.1  0.3\n",
    ["a matrix above its thresholds"] = [=[
Call: tetrachoric(x = d)
tetrachoric correlation
  a     b     c
a  1.00
b  0.20  1.00
c -0.10  0.30  1.00

 with tau of
   a    b    c
0.52 0.25 0.67
]=],
    ["R's wrapped print without names"] = [=[
     [,1] [,2]
[1,]  1.0  0.2
[2,]  0.2  1.0
[3,] -0.1  0.3
     [,3]
[1,] -0.1
[2,]  0.3
[3,]  1.0
]=],
    ["a wrapped upper triangle"] = [=[
  a   b
a 1 0.2
b   1.0
c
     c
a -0.1
b  0.3
c  1.0
]=],
    ["Octave's wrapped print"] = [=[
ans =

 Columns 1 and 2:

 1.0 0.2
 0.2 1.0
 -0.1 0.3

 Column 3:

 -0.1
 0.3
 1.0
]=],
    ["a title and a footer with numbers"] = [=[
Wave,2
,a,b,c
a,1,0.2,-0.1
b,0.2,1,0.3
c,-0.1,0.3,1
Source: Smith, 2020
]=],
    ["a list of a matrix and its p-values"] = [=[
$r
     a   b    c
a  1.0 0.2 -0.1
b  0.2 1.0  0.3
c -0.1 0.3  1.0

$p
     a   b    c
a  0 0.2 0.1
b  0.2 0  0.3
c 0.1 0.3  0
]=],
}

-- The means 0.3, 0.4 and 0.25.
printed.means = {
    ["names with colons"] = "a: 0.3\nb: 0.4\nc: 0.25\n",
    ["percentages"] = "a,30%\nb,40 %\nc,25%\n",
    ["fractions"] = "a\t3/10\nb\t2/5\nc\t1/4\n",
    ["decimal commas"] = "mean\n0,3\n0,4\n0,25\n",
    ["names of several words"] = "heart disease 0.3\nhigh blood pressure 0.4\ncough 0.25\n",
    ["R's wrapped named vector"] = "   a    b \n0.30 0.40 \n   c \n0.25 \n",
    ["R's wrapped vector"] = "[1] 0.30 0.40\n[3] 0.25\n",
    ["Stata's summarize"] = [=[
    Variable |        Obs        Mean    Std. dev.       Min        Max
-------------+------------------------
           a |        100          .3    .4605662          0          1
           b |        100          .4     .492366          0          1
           c |        100         .25    .4351941          0          1
]=],
    ["pandas' Series"] = ",0\n0,0.3\n1,0.4\n2,0.25\n",
    ["a tibble"] = [=[
# A tibble: 1 × 3
      a     b     c
  <dbl> <dbl> <dbl>
1   0.3   0.4  0.25
]=],
    ["counts with percentages"] = "item,n (%)\na,30 (30%)\nb,40 (40%)\nc,25 (25%)\n",
    ["a column headed %"] = "item,n,%\na,60,30\nb,80,40\nc,50,25\n",
    ["a title and a total"] = [=[
Prevalence by item,
item,p
a,0.3
b,0.4
c,0.25
Total,0.95
]=],
    ["years for names"] = "2019,2020,2021\n0.3,0.4,0.25\n",
    ["percentages under a title"] = "Prevalence (%)\na,b,c\n30,40,25\n",
    ["a row named like statistics"] = "m,n,p\n0.3,0.4,0.25\n",
    ["a list named like statistics"] = "m,0.3\nn,0.4\np,0.25\n",
    ["JSON"] = "[0.3, 0.4, 0.25]",
    ["a column with a footer"] = "0.3\n0.4\n0.25\nSource: our survey\n",
}

-- The rows 10, 00, 11 and 11.
printed.data = {
    ["Stata's list"] = [=[
     +-------+
     | a   b |
     |-------|
  1. | 1   0 |
  2. | 0   0 |
     |-------|
  3. | 1   1 |
  4. | 1   1 |
     +-------+
]=],
    ["SAS's print"] = [=[
The SAS System

Obs    a    b

 1     1    0
 2     0    0
 3     1    1
 4     1    1
]=],
    ["psql's print"] = [=[
 a | b
---+---
 1 | 0
 0 | 0
 1 | 1
 1 | 1
(4 rows)
]=],
    ["NumPy's print"] = "[[1 0]\n [0 0]\n [1 1]\n [1 1]]\n",
    ["pandas' print with spaces in names"] = [=[
   has a  has b
0  1  0
1  0  0
2  1  1
3  1  1

[4 rows x 2 columns]
]=],
    ["a padded footer"] = [=[
a,b
1,0
0,0
1,1
1,1
,
Source: our survey,
]=],
    ["a row of totals"] = [=[
id,a,b
1,1,0
2,0,0
3,1,1
4,1,1
Total,3,2
]=],
    ["a title with a comma"] = [=[
Survey of 2024, wave 1
a,b
1,0
0,0
1,1
1,1
]=],
    ["a title and no header"] = [=[
Survey of 2024
1,0
0,0
1,1
1,1
]=],
    ["Excel's sep line"] = [=[
sep=;
a;b
1;0
0;0
1;1
1;1
]=],
    ["lines of settings"] = [=[
Exported,2024-03-05
User,ann

id,a,b
1,1,0
2,0,0
3,1,1
4,1,1
]=],
    ["a row that is commented out"] = [=[
id,a,b
1,1,0
2,0,0
# 9,0,0
3,1,1
4,1,1
]=],
    ["knitr's output"] = [=[
##   a b
## 1 1 0
## 2 0 0
## 3 1 1
## 4 1 1
]=],
    ["free text that looks like markup"] = [=[
a,b,note
1,0,"see ... below"
0,0,...
1,1,"x
## 1 0
```
y"
1,1,"> q"
]=],
    ["Julia's print"] = [=[
4×2 DataFrame
 Row │ a      b
     │ Int64  Int64
─────┼──────────────
   1 │     1      0
   2 │     0      0
   3 │     1      1
   4 │     1      1
]=],
    ["a wrapped print"] = [=[
  a
1 1
2 0
3 1
4 1
  b
1 0
2 0
3 1
4 1
]=],
}

printed.cut_short = {
    ["pandas' rows"] = [=[
    a  b
0   1  0
1   0  0
.. .. ..
98  1  1
99  1  1
]=],
    ["pandas' columns"] = "   a  ...  b\n0  1  ...  0\n1  0  ...  0\n",
    ["a data.table"] = [=[
     a b
  1: 1 0
  2: 0 0
 ---
199: 1 1
200: 1 1
]=],
    ["R's max.print"] = [=[
  a b
1 1 0
2 0 0
 [ reached 'max' / getOption("max.print") -- omitted 198 rows ]
]=],
    ["a tibble"] = [=[
#> # A tibble: 200 × 2
#>       a     b
#>   <int> <int>
#> 1     1     0
#> 2     0     0
#> # ℹ 198 more rows
]=],
    ["a NumPy array"] = "[[1 0 1 ... 0 1 1]\n [0 0 1 ... 1 1 0]\n ...\n [1 1 1 ... 0 0 0]]\n",
    ["a tibble without its last line"] = "# A tibble: 200 × 2\n  a b\n1 1 0\n2 0 0\n",
}

return printed
