/* The parts of an exported file that are the same for every controller. Blank lines part them, and an export
   takes only those that it names. They follow the kernel in fuzzy/inference, and tests hold them to it. */

/* Heights and areas this close, relatively, differ only by rounding. */
#define TIE (sizeof(real) < 8 ? R(1e-6) : R(1e-12))

static real clamp(real x, real low, real high) { return x < low ? low : x > high ? high : x; }

static real or_default(real answer, real fallback) { return isnan(answer) ? fallback : answer; }

/* Places and degrees alternate. The line is flat beyond its ends; a vertical edge has its highest degree. */
static real piecewise_at(real x, const real *points, int count) {
    int at = 0, beyond = count;
    real degree;
    while (at < beyond) {
        int middle = (at + beyond) / 2;
        if (points[2 * middle] < x) at = middle + 1;
        else beyond = middle;
    }
    if (at == count) return points[2 * count - 1];
    degree = points[2 * at + 1];
    if (at > 0 && points[2 * at] > x) {
        const real *before = points + 2 * at - 2;
        return before[1] + (x - before[0]) / (before[2] - before[0]) * (degree - before[1]);
    }
    for (; at < count && points[2 * at] <= x; at++) degree = larger(degree, points[2 * at + 1]);
    return degree;
}

/* The number that a rule concludes, and how strongly the rule fires. */
typedef struct { real value, level; } Weighted;

static real weighted_average(const Weighted *said, int count) {
    real total = 0, moment = 0;
    for (int at = 0; at < count; at++) {
        total += said[at].level;
        moment += said[at].level * said[at].value;
    }
    return total > 0 ? moment / total : R(NAN);
}

static real weighted_sum(const Weighted *said, int count) {
    real total = 0, moment = 0;
    for (int at = 0; at < count; at++) {
        total += said[at].level;
        moment += said[at].level * said[at].value;
    }
    return total > 0 ? moment : R(NAN);
}

/* The number that a rule concludes, and the two ends of the interval over which the rule fires. */
typedef struct { real value, lower, upper; } Uncertain;

/* Karnik and Mendel's iteration, for the values times `sign`. The mean is least when the values below it
   weigh all they can, and the others as little. */
static real least_mean(const Uncertain *said, int count, real sign) {
    real least = R(INFINITY), turn = R(INFINITY);
    for (;;) {
        real total = 0, moment = 0, highest = -R(INFINITY), mean;
        for (int at = 0; at < count; at++) {
            real value = sign * said[at].value, most = larger(said[at].lower, said[at].upper);
            real weight = value < turn ? most : smaller(said[at].lower, said[at].upper);
            if (value < turn && most > 0) highest = larger(highest, value);
            total += weight;
            moment += weight * value;
        }
        if (!(total > 0)) return least;
        mean = moment / total;
        least = smaller(mean, least);
        if (!(mean <= highest + TIE * MATH(fabs)(highest))) return least;
        turn = smaller(mean, highest);
    }
}

static real middle_of_interval(const Uncertain *said, int count) {
    real left = least_mean(said, count, 1);
    return isinf(left) ? R(NAN) : (left - least_mean(said, count, -1)) / 2;
}

/* A concluded set and its rule's firing. Between two knots it is a line from `start`, capped at `level`. */
typedef struct { int set; real level, start, slope; } Fired;

/* An output's concluded sets, taken together. Its knots are those listed, of which the first and the last
   are the ends of the range, and `steps` even steps over the range. */
typedef struct {
    real (*degree)(int set, real x);
    const real *knots;
    int knot_count, steps;
    Fired *fired;
    int count;
} Aggregate;

/* Keeps the conclusions that fired. Under max, only the strongest for each set matters. */
static Aggregate *activated(Aggregate *whole) {
    int count = 0;
    for (int at = 0; at < whole->count; at++) {
        Fired next = whole->fired[at];
        int place = AGGREGATES_BY_MAX ? 0 : count;
        if (!(next.level > 0)) continue;
        while (place < count && whole->fired[place].set != next.set) place++;
        next.level = smaller(next.level, 1);
        if (place == count) whole->fired[count++] = next;
        else whole->fired[place].level = larger(whole->fired[place].level, next.level);
    }
    whole->count = count;
    return whole;
}

static real height_at(const Aggregate *whole, real x) {
    real height = 0;
    for (const Fired *each = whole->fired; each < whole->fired + whole->count; each++)
        height = aggregation(height, implication(each->level, whole->degree(each->set, x)));
    return height;
}

static real high_end(const Aggregate *whole) { return whole->knots[whole->knot_count - 1]; }

/* The first knot past x, which must be below the high end. */
static real next_knot(const Aggregate *whole, real x) {
    real low = whole->knots[0], step = (high_end(whole) - low) / (real)whole->steps;
    int at = 0, beyond = whole->knot_count - 1, even = (int)((x - low) / step);
    while (at < beyond) {
        int middle = (at + beyond) / 2;
        if (whole->knots[middle] <= x) at = middle + 1;
        else beyond = middle;
    }
    while (even < whole->steps && low + (real)even * step <= x) even++;
    return even < whole->steps ? smaller(whole->knots[at], low + (real)even * step) : whole->knots[at];
}

/* Zero-width terms have no area, so where only they fired, their positions are weighed by their heights. */
static real mean_of_spikes(const Aggregate *whole) {
    real total = 0, moment = 0;
    for (int at = 0; at < whole->knot_count; at++) {
        real height = height_at(whole, whole->knots[at]);
        total += height;
        moment += height * whole->knots[at];
    }
    return total > 0 ? moment / total : R(NAN);
}

/* The centroid by the midpoint rule, with a cell between each two knots. */
static real sampled_centroid(const Aggregate *whole) {
    real low = whole->knots[0], area = 0, moment = 0;
    for (real left = low, right; left < high_end(whole); left = right) {
        real middle, cell;
        right = next_knot(whole, left);
        middle = (left + right) / 2;
        cell = (right - left) * height_at(whole, middle);
        area += cell;
        moment += cell * (middle - low);
    }
    return area > 0 ? low + moment / area : mean_of_spikes(whole);
}

/* A part of the aggregate with no corner in it. It lies between the knots `left` and `right`, from the share
   `from` of that stretch to the share `to`. */
typedef struct { real left, right, from, to, x, width, before, middle, after, area; } Piece;

/* Each set's line between two knots. It is read just inside them, past any vertical edge. */
static void draw_lines(Aggregate *whole, real left, real right) {
    real inner_left = MATH(nextafter)(left, right), inner_right = MATH(nextafter)(right, left);
    for (Fired *each = whole->fired; each < whole->fired + whole->count; each++) {
        each->start = each->slope = 0;
        if (inner_left >= inner_right) continue;
        each->start = uncapped(each->level, whole->degree(each->set, inner_left));
        each->slope = uncapped(each->level, whole->degree(each->set, inner_right)) - each->start;
    }
}

static real on_line(const Fired *line, real share) {
    return larger(smaller(line->start + line->slope * share, line->level), 0);
}

static real height_of_lines(const Aggregate *whole, real share) {
    real height = 0;
    for (int at = 0; at < whole->count; at++) height = aggregation(height, on_line(whole->fired + at, share));
    return height;
}

/* Where a gap closes at a given rate, if that lies between `from` and `to`; else `to`. */
static real meeting(real gap, real rate, real from, real to) {
    return MATH(fabs)(rate) > 0 && from < gap / rate && gap / rate < to ? gap / rate : to;
}

/* The first place past `from` where a line meets 0 or its cap, or under max any other line or cap. */
static real next_corner(const Aggregate *whole, real from) {
    const Fired *first = whole->fired, *end = first + whole->count;
    real to = 1, before = 0, after = 0;
    for (const Fired *line = first; line < end; line++) {
        const Fired *other = AGGREGATES_BY_MAX ? first : line, *last = AGGREGATES_BY_MAX ? end : line + 1;
        for (to = meeting(-line->start, line->slope, from, to); other < last; other++) {
            to = meeting(other->level - line->start, line->slope, from, to);
            to = meeting(other->start - line->start, line->slope - other->slope, from, to);
        }
    }
    if (!SUM_IS_BOUNDED) return to;
    for (const Fired *line = first; line < end; line++) {
        before += on_line(line, from);
        after += on_line(line, to);
    }
    return meeting((to - from) * (1 - before) + from * (after - before), after - before, from + TIE, to);
}

static Piece before_first_piece(const Aggregate *whole) {
    Piece piece = {whole->knots[0], whole->knots[0], 0, 1, 0, 0, 0, 0, 0, 0};
    return piece;
}

/* Moves on from left to right; 0 at the end. Simpson's rule gives a piece's area exactly. */
static int next_piece(Aggregate *whole, Piece *piece) {
    if (piece->to >= 1) {
        if (piece->right >= high_end(whole)) return 0;
        piece->left = piece->right;
        piece->right = next_knot(whole, piece->left);
        draw_lines(whole, piece->left, piece->right);
        piece->to = 0;
        piece->after = height_of_lines(whole, 0);
    }
    piece->from = piece->to;
    piece->to = next_corner(whole, piece->from);
    piece->x = piece->left + piece->from * (piece->right - piece->left);
    piece->width = (piece->to - piece->from) * (piece->right - piece->left);
    piece->before = piece->after;
    piece->middle = height_of_lines(whole, (piece->from + piece->to) / 2);
    piece->after = height_of_lines(whole, piece->to);
    piece->area = piece->width * (piece->before + 4 * piece->middle + piece->after) / 6;
    return 1;
}

static real centroid(Aggregate *whole) {
    real low = whole->knots[0], area = 0, moment = 0;
    for (Piece piece = before_first_piece(whole); next_piece(whole, &piece);) {
        area += piece.area;
        moment += piece.area * (piece.x - low) + square(piece.width) * (2 * piece.middle + piece.after) / 6;
    }
    return area > 0 ? low + moment / area : mean_of_spikes(whole);
}

/* The place that has this much area to its left. */
static real place_of_area(Aggregate *whole, real goal) {
    real area = 0;
    for (Piece piece = before_first_piece(whole); next_piece(whole, &piece); area += piece.area) {
        if (piece.area > 0 && goal - area <= piece.area) {
            real wanted = (goal - area) / piece.area * (piece.before + piece.after) / 2;
            real root = MATH(sqrt)(larger(square(piece.before) + 2 * (piece.after - piece.before) * wanted, 0));
            return piece.x + piece.width * smaller(2 * wanted / (piece.before + root), 1);
        }
    }
    return high_end(whole);
}

/* The half is approached from both sides, so that a gap between two equal areas is cut in its middle. */
static real bisector(Aggregate *whole) {
    real half = 0;
    for (Piece piece = before_first_piece(whole); next_piece(whole, &piece);) half += piece.area / 2;
    if (!(half > 0)) return mean_of_spikes(whole);
    return (place_of_area(whole, half * (1 - TIE)) + place_of_area(whole, half * (1 + TIE))) / 2;
}

/* Where the aggregate is highest: at single peaks, or along plateaus. Places within `grain` are one. */
typedef struct { real top, grain, first, last, peaks, peak_sum, plateau, plateau_moment; } Maxima;

static void add_point(Maxima *found, real x, real height) {
    found->top = larger(height, found->top);
    if (height < found->top * (1 - TIE)) return;
    if (found->peaks < 1) found->first = x;
    if (found->peaks < 1 || x > found->last + found->grain) {
        found->peaks += 1;
        found->peak_sum += x;
    }
    found->last = x;
}

/* One sweep finds the top, and a second where it lies. */
static Maxima maxima(Aggregate *whole) {
    real grain = larger(R(1e-9), TIE) * (high_end(whole) - whole->knots[0]);
    Maxima found = {0, grain, 0, 0, 0, 0, 0, 0};
    for (int sweep = 0; sweep < 2; sweep++) {
        found.peaks = found.peak_sum = found.plateau = found.plateau_moment = 0;
        for (Piece piece = before_first_piece(whole); next_piece(whole, &piece);) {
            if (piece.from <= 0) add_point(&found, piece.left, height_at(whole, piece.left));
            add_point(&found, piece.x, piece.before);
            add_point(&found, piece.x + piece.width, piece.after);
            if (smaller(piece.before, piece.after) >= found.top * (1 - TIE) && piece.width > grain) {
                found.plateau += piece.width;
                found.plateau_moment += piece.width * (piece.x + piece.width / 2);
            }
        }
        add_point(&found, high_end(whole), height_at(whole, high_end(whole)));
    }
    return found;
}

static real mom(Aggregate *whole) {
    Maxima found = maxima(whole);
    if (!(found.top > 0)) return R(NAN);
    return found.plateau > 0 ? found.plateau_moment / found.plateau : found.peak_sum / found.peaks;
}

static real som(Aggregate *whole) {
    Maxima found = maxima(whole);
    return found.top > 0 ? found.first : R(NAN);
}

static real lom(Aggregate *whole) {
    Maxima found = maxima(whole);
    return found.top > 0 ? found.last : R(NAN);
}
