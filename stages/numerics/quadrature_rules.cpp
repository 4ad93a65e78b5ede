#include "stages/numerics/quadrature_rules.hpp"

#include <cmath>
#include <numbers>

namespace polyvem {
namespace {

struct JacobiValue {
    double value;
    double slope;
};

/// The Jacobi polynomial of degree n >= 1 for the weight (1 - x)^a, at x inside (-1, 1).
JacobiValue jacobi(int n, double a, double x) {
    double before = 1;
    double value = (a + (a + 2) * x) / 2;
    for (int k = 2; k <= n; ++k) {
        const double c = 2 * k + a;
        const double next = ((c - 1) * (c * (c - 2) * x + a * a) * value - 2 * (k + a - 1) * (k - 1) * c * before) /
                            (2 * k * (k + a) * (c - 2));
        before = value;
        value = next;
    }
    const double c = 2 * n + a;
    return {value, (n * (a - c * x) * value + 2 * (n + a) * n * before) / (c * (1 - x * x))};
}

/// Gauss's rule on [0, 1] for the weight (1 - t)^power, by Newton's method with the roots found so far divided out.
SegmentRule gauss_jacobi(int degree, int power) {
    const int n = degree / 2 + 1;
    std::vector<double> roots;
    SegmentRule rule;
    for (int i = 0; i < n; ++i) {
        double x = -std::cos(std::numbers::pi * (2 * i + 1) / (2 * n));
        x = roots.empty() ? x : (x + roots.back()) / 2;
        for (double step = 1; std::abs(step) > 1e-15;) {
            const JacobiValue p = jacobi(n, power, x);
            double poles = 0;
            for (const double root : roots) {
                poles += 1 / (x - root);
            }
            step = p.value / (p.slope - poles * p.value);
            x -= step;
        }
        roots.push_back(x);
        const double slope = jacobi(n, power, x).slope;
        rule.push_back({{(1 - x) / 2, (1 + x) / 2}, (power + 1) / ((1 - x * x) * slope * slope)});
    }
    return rule;
}

/// A rule on the cone over a simplex: the base's rule, shrunk towards the new corner at each of Gauss's heights.
template <std::size_t Corners>
std::vector<QuadraturePoint<Corners + 1>> cone_over(const std::vector<QuadraturePoint<Corners>>& base, int degree) {
    std::vector<QuadraturePoint<Corners + 1>> rule;
    for (const QuadraturePoint<2>& height : gauss_jacobi(degree, Corners - 1)) {
        for (const QuadraturePoint<Corners>& point : base) {
            QuadraturePoint<Corners + 1>& raised = rule.emplace_back();
            for (std::size_t corner = 0; corner < Corners; ++corner) {
                raised.barycentric[corner] = height.barycentric[0] * point.barycentric[corner];
            }
            raised.barycentric[Corners] = height.barycentric[1];
            raised.weight = height.weight * point.weight;
        }
    }
    return rule;
}

/// The four permutations of (a, a, a, 1 - 3a).
void add_corner_orbit(TetrahedronRule& rule, double a, double weight) {
    for (std::size_t corner = 0; corner < 4; ++corner) {
        rule.push_back({{a, a, a, a}, weight});
        rule.back().barycentric[corner] = 1 - 3 * a;
    }
}

/// The six permutations of (a, a, 1/2 - a, 1/2 - a).
void add_edge_orbit(TetrahedronRule& rule, double a, double weight) {
    for (std::size_t first = 0; first < 4; ++first) {
        for (std::size_t second = first + 1; second < 4; ++second) {
            rule.push_back({{a, a, a, a}, weight});
            rule.back().barycentric[first] = rule.back().barycentric[second] = 0.5 - a;
        }
    }
}

/// The twelve permutations of (a, a, b, 1 - 2a - b).
void add_mirror_orbit(TetrahedronRule& rule, double a, double b, double weight) {
    for (std::size_t first = 0; first < 4; ++first) {
        for (std::size_t shift = 1; shift < 4; ++shift) {
            rule.push_back({{a, a, a, a}, weight});
            rule.back().barycentric[first] = b;
            rule.back().barycentric[(first + shift) % 4] = 1 - 2 * a - b;
        }
    }
}

/// A numerical solution of the 20 moment equations of degree 3. No symmetric rule with positive weights has so few.
TetrahedronRule six_point_rule() {
    const auto point = [](double a, double b, double c, double weight) {
        return QuadraturePoint<4>{{a, b, c, 1 - a - b - c}, weight};
    };
    return {point(0.25335082816803484, 0.4835018277310397, 0.03053168158818308, 0.1463656148327931),
            point(0.06781599660408678, 0.6072563044920877, 0.22287173150663953, 0.13852246002606483),
            point(0.14736176207242926, 0.1305843931152942, 0.571457772175337, 0.24971013261897365),
            point(0.5835734596275981, 0.20859428416812853, 0.1863770505882979, 0.13319657357893036),
            point(0.5407008936564873, 0.034201210489533285, 0.11755171783959178, 0.12721243781041142),
            point(0.09860114226458357, 0.14815258846863244, 0.15698528383648094, 0.2049927811328279)};
}

} // namespace

SegmentRule segment_rule(int degree) {
    return gauss_jacobi(degree, 0);
}

// The inner points are the extrema of Legendre's polynomial, whose differential equation gives its curvature.
SegmentRule lobatto_rule(int points) {
    const int n = points - 1;
    const double end_weight = 1.0 / (n * (n + 1));
    SegmentRule rule(points, {{1, 0}, end_weight});
    rule.back().barycentric = {0, 1};
    for (int i = 1; 2 * i <= n; ++i) {
        double x = -std::cos(std::numbers::pi * i / n);
        for (double step = 1; std::abs(step) > 1e-15; x -= step) {
            const JacobiValue p = jacobi(n, 0, x);
            step = p.slope * (1 - x * x) / (2 * x * p.slope - n * (n + 1) * p.value);
        }
        const double weight = end_weight / std::pow(jacobi(n, 0, x).value, 2);
        rule[i] = {{(1 - x) / 2, (1 + x) / 2}, weight};
        rule[n - i] = {{(1 + x) / 2, (1 - x) / 2}, weight};
    }
    return rule;
}

TriangleRule triangle_rule(int degree) {
    return cone_over(segment_rule(degree), degree);
}

// The symmetric rules are numerical solutions of their moment equations, with about a third of the points of a cone.
TetrahedronRule tetrahedron_rule(int degree) {
    TetrahedronRule rule;
    switch (degree) {
    case 2:
        add_corner_orbit(rule, (5 - std::sqrt(5.0)) / 20, 0.25);
        return rule;
    case 3:
        return six_point_rule();
    case 4:
    case 5:
        add_corner_orbit(rule, 0.31088591926330060980, 0.11268792571801585080);
        add_corner_orbit(rule, 0.092735250310891226402, 0.073493043116361949544);
        add_edge_orbit(rule, 0.045503704125649649492, 0.042546020777081466438);
        return rule;
    case 6:
        add_corner_orbit(rule, 0.32233789014227626, 0.055357181543653516);
        add_corner_orbit(rule, 0.04067395853461245, 0.010077211055321006);
        add_corner_orbit(rule, 0.21460287125914457, 0.039922750258171276);
        add_mirror_orbit(rule, 0.06366100187501705, 0.26967233145831626, 0.048214285714284856);
        return rule;
    case 7:
        rule.push_back({{0.25, 0.25, 0.25, 0.25}, 0.09548528946411007});
        add_corner_orbit(rule, 0.3157011497781983, 0.04232958120997258);
        add_edge_orbit(rule, 0.050489822598394164, 0.03189692783285606);
        add_mirror_orbit(rule, 0.18883383102600315, 0.047160700360996455, 0.03720713072833515);
        add_mirror_orbit(rule, 0.0212654725414845, 0.1466388138184834, 0.008110770829903477);
        return rule;
    case 8:
        add_corner_orbit(rule, 0.12357561119134819, 0.03679516602970425);
        add_corner_orbit(rule, 0.19147202229173768, 0.03906578588069489);
        add_corner_orbit(rule, 0.04706770562445808, 0.010017245771589427);
        add_corner_orbit(rule, 0.31315886812570876, 0.0463312904532861);
        add_edge_orbit(rule, 0.06712270587385959, 0.037798817654340004);
        add_mirror_orbit(rule, 0.20374460633612881, 0.0006576627526145019, 0.013154560730234832);
        add_mirror_orbit(rule, 0.021135001897760547, 0.2473716455149766, 0.007209534397503579);
        return rule;
    case 9:
    case 10:
        rule.push_back({{0.25, 0.25, 0.25, 0.25}, 0.04568224727176295});
        add_corner_orbit(rule, 0.31327332753432396, 0.025417128653501916);
        add_corner_orbit(rule, 0.009445726891840544, 0.000506599758940414);
        add_mirror_orbit(rule, 0.0927831916351632, 0.1654659623741989, 0.0053484762767427784);
        add_mirror_orbit(rule, 0.41025151213010314, 0.015488007040581073, 0.011915948354236925);
        add_mirror_orbit(rule, 0.030004559424593766, 0.1270914832092781, 0.00616549413040603);
        add_mirror_orbit(rule, 0.12434418686133979, 0.2821257429592206, 0.02483485568064096);
        add_mirror_orbit(rule, 0.1757951191981446, 0.0207974366477642, 0.012373276836496113);
        add_mirror_orbit(rule, 0.03282740283921108, 0.33913400080416456, 0.010247185311349558);
        return rule;
    default:
        return cone_over(triangle_rule(degree), degree);
    }
}

} // namespace polyvem
