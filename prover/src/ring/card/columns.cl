// The column pass: the end of an inverse transform, the carries, and the start of a forward one.
//
// A work-item holds one column of RUNS points. A carry reaches at most HALO digits, so the first
// HALO items of a group repeat the columns before its own, and no group waits for another.

typedef struct {
    double2 top, bottom;
} Matrix;

typedef struct {
    Matrix negative, inverse;
} Base;

// The block of a modulus's tables. `tables.rs` writes it.
typedef struct {
    // Zero until a round-off or a value has been too large.
    uint alarm;
    double rest_of_line[15];
    Matrix weight[RUNS], unweight[RUNS];
    Base usual[2], last[RUNS];
    Point factor[COLUMNS];
    // The scale that undoes a column's factor and the transforms, and which usual base it has.
    double2 scale_and_base[COLUMNS];
} Tables;

// Adding this and taking it away rounds to an integer.
#define MAGIC 6755399441055744.0

// The high word of |x|. These order as the doubles do, with NaN on top.
INLINE uint magnitude(double x) { return (uint)(as_ulong(x) >> 32) & 0x7fffffff; }

INLINE Point apply(Matrix m, Point a) {
    return point(fma(m.top.x, a.x, m.top.y * a.y), fma(m.bottom.x, a.x, m.bottom.y * a.y));
}

// b + m a, for a matrix of a base. That is diagonal for real digits.
INLINE Point apply_add(Matrix m, Point a, Point b) {
    if (!COMPLEX) return point(fma(m.top.x, a.x, b.x), fma(m.bottom.y, a.y, b.y));
    return point(fma(m.top.x, a.x, fma(m.top.y, a.y, b.x)), fma(m.bottom.x, a.x, fma(m.bottom.y, a.y, b.y)));
}

// The column's factor, times its twiddle for each row. Unless the digits are real and cyclic, rows
// past the middle count as negative, and share their roots with the others.
INLINE void twists(Point *twist, Point factor, global const Point *restrict roots) {
    twist[0] = factor;
    EACH(i, CYCLIC ? RUNS : RUNS / 2) {
        Point w = roots[i * COLUMNS], common = factor * w.x;
        if (!CYCLIC) twist[RUNS - 1 - i] = scale_add(-w.y, times_i(factor), common);
        twist[i + 1] = scale_add(w.y, times_i(factor), common);
    }
}

// Real cyclic digits lie two neighbouring runs to a point. This takes the transform of the RUNS points
// to the first RUNS + 1 values of that of the 2 RUNS digits, and takes their conjugates back.
INLINE void tangle(Point *x) {
    EACH(r, RUNS / 2 + 1) {
        Point a = x[r], b = conjugate(x[RUNS - r]);
        Point even = a + b, odd = times_i(mul(a - b, run_root(r)));
        x[RUNS - r] = 0.5 * conjugate(even + odd);
        x[r] = 0.5 * (even - odd);
    }
}

// Where the carry out of the end of a run goes, for each coordinate: 2 run + coordinate.
INLINE int next_place(int run, int coordinate) {
    if (CYCLIC) return (2 * run + coordinate + 1) % (2 * RUNS);
    return run + 1 < RUNS ? 2 * (run + 1) + coordinate : COMPLEX ? coordinate : 1 - coordinate;
}

// Each round divides every digit by its base, and passes the quotient to the next. All of it is exact,
// since every product is below 2^52. The multiplier waits until the first round has made room for it.
INLINE void carry(Point *x, global const Tables *restrict tables, local double *slots, uint c, double multiplier) {
    bool is_last = c == COLUMNS - 1;
    Base base = tables->usual[(int)tables->scale_and_base[c].y];
    EACH(round, HALO) {
        if (round > 0) BARRIER();
        EACH(run, RUNS) {
            if (is_last) base = tables->last[run];
            if (round == 1) x[run] *= multiplier;
            Point quotient = apply_add(base.inverse, x[run], MAGIC) - MAGIC;
            x[run] = apply_add(base.negative, quotient, x[run]);
            slots[(is_last ? next_place(run, 0) : 2 * run) * TILE + ITEM] = quotient.x;
            slots[(is_last ? next_place(run, 1) : 2 * run + 1) * TILE + ITEM] = quotient.y;
        }
        BARRIER();
        local const double *before = slots + (ITEM - 1) % TILE;
        EACH(run, RUNS) x[run] += point(before[2 * run * TILE], before[(2 * run + 1) * TILE]);
    }
}

// Unweights and rounds the values of a column, and says whether that was safe.
INLINE bool round_off(Point *x, global const Tables *restrict tables, uint c) {
    double scale = tables->scale_and_base[c].x;
    uint error = 0, size = 0;
    EACH(run, RUNS) {
        Point y = apply(tables->unweight[run], x[run]);
        x[run] = scale_add(scale, y, MAGIC) - MAGIC;
        Point off = scale_add(-scale, y, x[run]);
        error = max(error, max(magnitude(off.x), magnitude(off.y)));
        size = max(size, max(magnitude(x[run].x), magnitude(x[run].y)));
    }
    return error <= magnitude(LARGEST_ERROR) && size <= magnitude(LARGEST_VALUE);
}

// If it CLOSES, takes the product that the row pass left in target. Otherwise it takes the digits of
// source + sign other, which are other blocks. It leaves digits in target, or if it OPENS, the rows to
// be transformed.
KERNEL(columns, TILE) {
    local double slots[2 * RUNS * TILE];
    Task task = TASK(GROUP / TILES);
    uint tile = GROUP % TILES, unwrapped = tile * OWNED + ITEM - HALO;
    bool owns = ITEM >= HALO && unwrapped < COLUMNS;
    uint c = ITEM < HALO ? unwrapped % COLUMNS : min(unwrapped, (uint)COLUMNS - 1);
    global const Tables *tables = (global const Tables *)(fixed + BLOCK(task.tables));
    global Point *target = arena + BLOCK(task.target);

    Point x[ROWS], twist[ROWS];
    twists(twist, tables->factor[c], roots + COLUMN_ROOTS + c);
    if (task.flags & CLOSES) {
        // An item that does not own its column reads the copy, which this pass leaves alone.
        uint at = owns ? c : COLUMNS + (ITEM < HALO ? HALO * tile + ITEM : HALO - 1);
        EACH(r, ROWS) x[r] = mul(target[r * STRIDE + at], twist[r]);
        if (CYCLIC) tangle(x);
        dft_column(x);
        if (!round_off(x, tables, c)) atomic_or(&((global Tables *)(arena + BLOCK(task.tables)))->alarm, 1);
    } else {
        global const Point *source = arena + BLOCK(task.source), *other = arena + BLOCK(task.other);
        EACH(run, RUNS) x[run] = scale_add(task.sign, other[run * STRIDE + c], source[run * STRIDE + c]);
    }
    carry(x, tables, slots, c, task.multiplier);
    if (owns && task.flags & OPENS) {
        EACH(run, RUNS) x[run] = apply(tables->weight[run], x[run]);
        dft_column(x);
        if (CYCLIC) {
            x[ROWS - 1] = x[0];
            tangle(x);
        }
        EACH(r, ROWS) target[r * STRIDE + c] = mul(x[r], twist[r]);
    } else if (owns) {
        EACH(run, RUNS) target[run * STRIDE + c] = x[run];
    }
}
