"""The adaptive estimator: a predictive density whose centre, width and shape follow the state.

`estimator.fit_adaptive` is the way in, and `model` puts the steps together.
"""
