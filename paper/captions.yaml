# Placeholders: {showers}, {cell}, {model}, {detector}. A caption must hold for any config, so
# findings belong in the article's text, where they are computed.
figures:
  two_bin_contours: >-
    The likelihood of a counter of 192 segments with 96 and 48 of them on in two time bins.
    Contours are at f = 1 and 4, and the cross is the maximum. The dotted curve joins the
    maxima at fixed μ = μ₁ + μ₂. The inset follows f along the dashed cut at μ = 165.
  likelihood_comparison: >-
    f(μ) of a counter of 192 segments, for the two signals named in the panels. The single window
    sees the number of segments that the same muons turn on, on average. Thin lines mark the
    1σ and 2σ levels.
  example_event: >-
    The mean LDF of {cell}, and one simulated event with its profile fit and 1σ band. Points are
    the estimates of single counters, with 1σ intervals. Arrows that point down are
    untriggered counters; any that point up are saturated.
  arrival_times: >-
    Arrival times behind the plane front for {cell}, in the time bins of the detector, at three
    distances from the axis.
  saturation: >-
    Fraction of events with a saturated counter, for {showers}. All methods that use the time bins
    saturate on the same events. Here and below, error bars are statistical, and markers are
    shifted slightly in energy so that none hides another.
  resolution_vs_distance: >-
    Relative standard deviation of the fitted LDF against distance, as the root mean square over all
    primaries, zenith angles and energies. Markers show each method's minimum.
  mu0_distribution: >-
    Fitted μ₀ of unsaturated events, for {cell}. The curve is a Gaussian with the mean and standard
    deviation of the method named in the legend, and the vertical line is the true value.
  bias: Relative bias of μ₀ for {showers}, from each method's unsaturated events.
  resolution: >-
    Relative standard deviation of μ₀ for {showers}, from each method's unsaturated events. The
    grey curve is the Cramér–Rao bound for ideal counters and a slope without a prior.
  coverage: >-
    Coverage of the 1σ interval of μ₀ for {showers}, from each method's unsaturated events. The dotted line is
    the Gaussian value.
  overview_saturation: Fraction of saturated events, for every primary and zenith angle.
  overview_bias: Relative bias of μ₀ in unsaturated events, for every primary and zenith angle.
  overview_resolution: >-
    Relative standard deviation of μ₀ in unsaturated events, for every primary and zenith angle,
    with the Cramér–Rao bound in grey.
  overview_coverage: Coverage in unsaturated events, for every primary and zenith angle.
  template: >-
    The templates of the model {model}: densities with their fitted LDFs (top), the residuals
    (middle) and the median delay (bottom). Colour gives the energy. Grey areas lie outside the fit.
  cross_check: >-
    Relative difference in μ₀ between each reference method and its fast twin, event by event, for
    {cell}.
  model_comparison: >-
    The models side by side, for {showers}: true μ₀ relative to the first model, resolution in
    unsaturated events, and saturated fraction.
  detector_design: >-
    The detectors side by side, for {showers}: resolution in unsaturated events at each
    detector's reference distance, and saturated fraction. The last panel shows the spread of the
    fitted LDF over all showers, with a marker at the optimal distance.
  saturated_events: >-
    Bias, resolution and coverage for {showers} with saturated events kept (filled markers) and
    dropped (open markers).
  slope_prior: >-
    The slope prior with all events kept, against a free slope with saturated events dropped, for
    every primary at the zenith angle named. Grey bands show the aims.
  mass_separation: >-
    Merit factor of μ₀ for the two primaries and the zenith angle named, from each method's
    unsaturated events: with the detector's resolution alone, and with shower-to-shower fluctuations.
  pile_up_loss: >-
    Where resolution is lost, for {showers}. Left: each method against ideal counters on the same
    unsaturated events. Right: ideal counters on those events against ideal counters on all.

tables:
  template_parameters: >-
    Fitted density at 450 m and slope of the templates of the model {model}, with the root mean square of the
    residuals and the median delay at 450 m. The CSV file has every cell.
  performance: >-
    Performance for {showers}, from each method's unsaturated events. The CSV file has every cell
    and both selections.
  published_values: >-
    The numbers that Ravignani and co-workers quote, beside ours. A value agrees if it lies
    within the allowed range; ranges are our reading of their precision.
  cross_check: >-
    The reference methods against their fast twins on the same events, for {cell}: the relative
    difference in μ₀, the largest one in the ends of its interval, and the largest difference in β.
  empty_bins: >-
    Empty time bins counted in the integrated likelihood: the maximum for k = (96, 48), and the
    mean shift of the fitted μ₀ when every counter gets that many, in unsaturated events of {cell}.
  model_comparison: The models side by side for {cell}. The CSV file has every cell and method.
  detector_design: >-
    The detectors side by side, for {showers}. Resolution is that of unsaturated events at the
    reference distance; the optimal distance is over all showers. The CSV file has every
    energy and method.
  saturated_events: >-
    Saturated events kept, for {showers}. The half-width is half the central 68% range, which
    tails do not move. The CSV file has every cell and method.
  slope_prior: >-
    The slope prior with all events kept, for {showers}, beside a free slope with saturated events
    dropped. The last column names the aims that are missed. The CSV file has every cell.
  mass_separation: >-
    Merit factors from unsaturated events, at the zenith angle of the figure. The CSV file has every
    zenith angle and both selections.
  pile_up_loss: >-
    Loss of resolution to pile-up and to selection, for {showers}. The CSV file has every cell.
