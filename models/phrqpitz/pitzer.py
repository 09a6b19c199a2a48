"""Pitzer's equations in the form of Harvie, Moller and Weare (1984), as subroutine PITZER has them.

They all follow from the excess Gibbs energy of a kilogram of water, in units of RT:

    G = f(I) + sum m_i m_j (2 B + Z C)    over cations with anions
             + sum m_i m_j 2 Phi          over two ions of one sign, with Phi = theta + E-theta(I)
             + sum m_i m_j 2 lambda       over ions with neutral species
             + sum m_i m_j m_k psi        over triples (zeta where one is neutral)

with Z = sum m |z|. Then ln gamma = dG/dm, which is the subroutine's equations 2b and 2c, and the osmotic
coefficient of its equation 2a is 1 + (sum m ln gamma - G) / sum m.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from models.equilibrium.thermodynamics import KELVIN, each_times
from models.numerics.arrays import Floats, Integers
from models.phrqpitz.database import TEMPERATURE_TERMS, interactions
from models.phrqpitz.water import REFERENCE_K, a_phi, is_reference

_B = 1.2  # of the Debye-Huckel term
# beta1 of most salts, then beta1 and beta2 of the 2-2 salts
_ALPHAS = np.array([2.0, 1.4, 12.0])
_LEAST_IONIC_STRENGTH = 1e-12
_NUDGE = 1e-5  # of the ionic strength, relative, for second derivatives; only Newton's steps use them

# Harvie's Chebyshev series for J(x), up to x = 1 and above it (Pitzer, 1991, table B-1; subroutine BDK).
_J_SERIES = np.array([
    (1.925154014814667 / 2, 0.628023320520852 / 2), (-0.060076477753119, 0.462762985338493),
    (-0.029779077456514, 0.150044637187895), (-0.007299499690937, -0.028796057604906),
    (0.000388260636404, -0.036552745910311), (0.000636874599598, -0.001668087945272),
    (0.000036583601823, 0.006519840398744), (-0.000045036975204, 0.001130378079086),
    (-0.000004537895710, -0.000887171310131), (0.000002937706971, -0.000242107641309),
    (0.000000396566462, 0.000087294451594), (-0.000000202099617, 0.000034682122751),
    (-0.000000025267769, -0.000004583768938), (0.000000013522610, -0.000003548684306),
    (0.000000001229405, -0.000000250453880), (-0.000000000821969, 0.000000216991779),
    (-0.000000000050847, 0.000000080779570), (0.000000000046333, 0.000000004558555),
    (0.000000000001943, -0.000000006944757), (-0.000000000002563, -0.000000002849257),
    (-0.000000000010991, 0.000000000237816),
])  # fmt: skip
_J_AND_SLOPE = np.hstack([_J_SERIES, np.vstack([chebyshev.chebder(_J_SERIES), [0, 0]])])


def debye_huckel_term(slope: Floats, strength: Floats) -> tuple[Floats, Floats]:
    """f = -4 A-phi I ln(1 + b sqrt(I)) / b, and df/dI, which is twice the first term of F (equation 3)."""
    root = np.sqrt(strength)
    logarithm = np.log1p(_B * root) / _B
    return -4 * slope * strength * logarithm, -2 * slope * (root / (1 + _B * root) + 2 * logarithm)


def g_function(alpha: Floats | float, strength: Floats) -> tuple[Floats, Floats]:
    """g(x) = 2 (1 - (1 + x) exp(-x)) / x^2 at x = alpha sqrt(I), and dg/dI. B = beta0 + sum beta g."""
    x = alpha * np.sqrt(strength)
    decay = np.exp(-x)
    g = -2 * (np.expm1(-x) + x * decay) / x**2
    return g, (decay - g) / strength


def j_function(x: Floats) -> tuple[Floats, Floats]:
    """The integral J(x) of the higher-order electrostatic terms, and x dJ/dx (functions JAY and JPRIME)."""
    is_small = x <= 1
    power = x ** np.where(is_small, 0.2, -0.1)
    argument = np.where(is_small, 2 * power - 1, (20 * power - 11) / 9)
    polynomials = np.asarray(chebyshev.chebvander(argument.ravel(), len(_J_SERIES) - 1), np.float64)
    small, large, small_slope, large_slope = each_times(polynomials, _J_AND_SLOPE).T.reshape(4, *x.shape)
    slope = power * np.where(is_small, 0.4 * small_slope, -2 / 9 * large_slope)
    return x / 4 - 1 + np.where(is_small, small, large), x / 4 + slope


def unsymmetrical_mixing(charges: Floats, slope: Floats, strength: Floats) -> tuple[Floats, Floats]:
    """E-theta of each row of two charges, and its slope against I (equations A1 to A3)."""
    first, second = charges.T
    products = np.array([first * second, first**2, second**2])
    j, x_dj = j_function(6 * slope * np.sqrt(strength) * products[:, None, :])
    e_theta = products[0] * (j[0] - j[1] / 2 - j[2] / 2) / (4 * strength)
    return e_theta, products[0] * (x_dj[0] - x_dj[1] / 2 - x_dj[2] / 2) / (
        8 * strength**2
    ) - e_theta / strength


def at_temperature(terms: Floats, temperature_c: Floats) -> Floats:
    """Samples by parameters: a0 + a1 (1/T - 1/Tr) + a2 ln(T/Tr) + a3 (T - Tr) + a4 (T^2 - Tr^2)."""
    t = np.where(is_reference(temperature_c + KELVIN), REFERENCE_K, temperature_c + KELVIN)
    functions = [
        t**0,
        1 / t - 1 / REFERENCE_K,
        np.log(t / REFERENCE_K),
        t - REFERENCE_K,
        t**2 - REFERENCE_K**2,
    ]
    return each_times(np.column_stack(functions), terms.reshape(-1, TEMPERATURE_TERMS).T)


class ExcessEnergy(NamedTuple):
    """G, its gradient and its second derivatives, against the molalities."""

    energy: Floats
    ln_gamma: Floats  # unscaled
    gamma_slope: Floats


class PitzerEquations:
    """For a list of solutes, and the temperatures of a batch of samples."""

    def __init__(self, names: Sequence[str], charges: Floats, temperature_c: Floats) -> None:
        count, position = len(names), {name: n for n, name in enumerate(names)}
        self.a_phi = a_phi(temperature_c)[:, None]
        self.strength_weights, self._charges = charges**2 / 2, np.abs(charges)
        salts = {ions: terms for ions, terms in interactions().salts.items() if position.keys() >= set(ions)}
        ions = np.array([[position[ion] for ion in salt] for salt in salts], dtype=np.int64).reshape(-1, 2)
        product = self._charges[ions].prod(axis=1)
        values = at_temperature(np.array(list(salts.values())), temperature_c)
        self._beta0, self._beta1, beta2, c_phi = (values[:, n::4] for n in range(4))
        self._alpha1 = (product == 4).astype(np.int64)
        self._beta2, self._c = beta2 * self._alpha1, c_phi / (2 * np.sqrt(product))

        self._pairs, self._triples = np.zeros((count, count)), np.zeros((count, count, count))
        for species, value in interactions().mixtures.items():
            if position.keys() >= set(species):
                for cell in permutations(position[name] for name in species):
                    (self._pairs if len(cell) == 2 else self._triples)[cell] = value
        # The pairs of one sign and unlike charges, and which of the distinct pairs of charges each has.
        self._unlike = np.nonzero((np.outer(charges, charges) > 0) & (self._charges[:, None] < self._charges))
        unlike = self._charges[np.column_stack(self._unlike)]
        self._unlike_charges, kinds = np.unique(unlike, axis=0, return_inverse=True)
        self._unlike_kinds = kinds.ravel()
        self._first, self._second = (np.append(*both) for both in zip(ions.T, self._unlike, strict=True))
        self._is_first, self._is_second = np.eye(count)[self._first], np.eye(count)[self._second]

    def ionic_strength(self, molality: Floats) -> Floats:
        """A column."""
        return np.maximum(each_times(molality, self.strength_weights[:, None]), _LEAST_IONIC_STRENGTH)

    def _virial(self, samples: Integers, strength: Floats) -> tuple[Floats, Floats]:
        """2 B of each salt, then 2 E-theta of each unlike pair; and their slopes against I."""
        g, g_slope = g_function(_ALPHAS, strength)
        beta1, beta2 = self._beta1[samples], self._beta2[samples]
        b = self._beta0[samples] + beta1 * g[:, self._alpha1] + beta2 * g[:, 2:]
        b_slope = beta1 * g_slope[:, self._alpha1] + beta2 * g_slope[:, 2:]
        e_theta, e_slope = unsymmetrical_mixing(self._unlike_charges, self.a_phi[samples], strength)
        kinds = self._unlike_kinds
        return 2 * np.hstack([b, e_theta[:, kinds]]), 2 * np.hstack([b_slope, e_slope[:, kinds]])

    def _partners(self, molality: Floats, values: Floats) -> Floats:
        """For each species, the sum over its pairs of the pair's value times the other's molality."""
        pairs = values.shape[1]
        first, second = self._first[:pairs], self._second[:pairs]
        as_first = each_times(values * molality[:, second], self._is_first[:pairs])
        return as_first + each_times(values * molality[:, first], self._is_second[:pairs])

    def excess_energy(self, samples: Integers, molality: Floats) -> ExcessEnergy:
        count, salts = molality.shape[1], self._c.shape[1]
        strength, z_sum = self.ionic_strength(molality), each_times(molality, self._charges[:, None])
        # What depends on I is found there and a little above it, for its second derivative.
        twice, strengths = np.append(samples, samples), np.vstack([strength, strength * (1 + _NUDGE)])
        (f, _), (f_slope, f_above) = (
            _halves(term) for term in debye_huckel_term(self.a_phi[twice], strengths)
        )
        (virial, _), (virial_slope, virial_above) = (_halves(term) for term in self._virial(twice, strengths))
        pair_molality, c = molality[:, self._first] * molality[:, self._second], self._c[samples]
        virial[:, :salts] += z_sum * c
        mixing = each_times(molality, 2 * self._pairs)
        ternary_slope = each_times(molality, self._triples.reshape(count, -1)).reshape(-1, count, count)
        ternary = (ternary_slope @ molality[:, :, None])[:, :, 0] / 2

        energy = f + _dot(pair_molality, virial) + _dot(molality, mixing / 2 + ternary / 3)
        by_strength = f_slope + _dot(pair_molality, virial_slope)  # dG/dI, which is 2 F of equation 3
        by_z_sum = _dot(pair_molality[:, :salts], c)  # dG/dZ
        ln_gamma = by_strength * self.strength_weights + by_z_sum * self._charges
        ln_gamma += self._partners(molality, virial) + mixing + ternary

        curvature = (f_above + _dot(pair_molality, virial_above) - by_strength) / (strength * _NUDGE)
        through_strength = self._partners(molality, virial_slope) + curvature / 2 * self.strength_weights
        half = np.stack([through_strength, self._partners(molality, c)], axis=2) @ np.array(
            [self.strength_weights, self._charges]
        )
        half[:, self._first, self._second] += virial
        ternary_slope += half + half.transpose(0, 2, 1) + 2 * self._pairs
        return ExcessEnergy(energy[:, 0], ln_gamma, ternary_slope)


def _halves(rows: Floats) -> tuple[Floats, Floats]:
    return rows[: len(rows) // 2], rows[len(rows) // 2 :]


def _dot(first: Floats, second: Floats) -> Floats:
    """A column: each sample's sum of products."""
    product: Floats = (np.ascontiguousarray(first)[:, None, :] @ np.ascontiguousarray(second)[:, :, None])[
        :, 0
    ]
    return product


def ln_gamma_of_kcl(strength: Floats, slope: Floats, parameters: Floats) -> Floats:
    """The mean coefficient of pure KCl at this ionic strength (GAMCLM). Rows are samples."""
    beta0, beta1, _, c_phi = parameters.T[:, :, None]
    g, g_slope = g_function(_ALPHAS[0], strength)
    virial = 2 * beta0 + beta1 * (2 * g + strength * g_slope)
    ln_gamma: Floats = (
        debye_huckel_term(slope, strength)[1] / 2 + strength * virial + 1.5 * c_phi * strength**2
    )
    return ln_gamma
