! A straight line of load and temperature, and single increments along it.
module critplane_load_line
  use critplane_kinds, only: dp
  use critplane_deviators, only: stress_deviator
  use critplane_mixed_control, only: point_t, controlled_values, linear_step, mixed_step
  use critplane_model, only: model_t, yield_stress
  use critplane_state, only: back_stress
  use critplane_temperature, only: model_at, change_temperature
  use critplane_update, only: elastic_stiffness
  implicit none
  private
  public :: line_t, line_to, step_along, cross_elastic_range

  ! It ends at the controlled values `goal` and at `temperature`, after a `change` of those and a `warming`.
  ! A place on it is told by the share that is left.
  type :: line_t
    logical :: by_stress(6)
    real(dp) :: goal(6), change(6), temperature, warming
  end type line_t

contains

  pure type(line_t) function line_to(by_stress, goal, temperature, point) result(line)
    logical, intent(in) :: by_stress(6)
    real(dp), intent(in) :: goal(6), temperature
    type(point_t), intent(in) :: point

    line = line_t(by_stress, goal, goal - controlled_values(point, by_stress), temperature, &
                  temperature - point%temperature)
  end function line_to

  ! One increment from `old` to the place with so much `left`. `model` serves a line at one temperature.
  pure subroutine step_along(props, model, line, left, old, guess, new, converged)
    real(dp), intent(in) :: props(:), left, guess(6)
    type(model_t), intent(in) :: model
    type(line_t), intent(in) :: line
    type(point_t), intent(in) :: old
    type(point_t), intent(inout) :: new
    logical, intent(out) :: converged
    type(model_t) :: warmed_model
    type(point_t) :: warmed

    if (abs(line%warming) > 0) then
      call warm(props, old, line%temperature - left * line%warming, warmed, warmed_model)
      call mixed_step(warmed_model, line%by_stress, warmed, line%goal - left * line%change, guess, new, converged)
    else
      call mixed_step(model, line%by_stress, old, line%goal - left * line%change, guess, new, converged)
    end if
  end subroutine step_along

  ! Go as far as the response is elastic, in one step, and give the share that is `left`. `model` is that of the
  ! point's temperature, before and after. An increment that began inside the yield surface would hide its error.
  pure subroutine cross_elastic_range(props, model, line, point, strain_rate, left)
    real(dp), intent(in) :: props(:)
    type(model_t), intent(inout) :: model
    type(line_t), intent(in) :: line
    type(point_t), intent(inout) :: point
    real(dp), intent(out) :: strain_rate(6), left
    type(model_t) :: end_model
    type(point_t) :: at_end
    real(dp) :: stress_rate(6), from(5), to(5), radius

    from = relative_stress(point)
    radius = yield_stress(model, point%state%p, point%state%y_np)
    if (abs(line%warming) > 0) then
      ! The line is so short that the stress, as a share of the yield stress, is all but linear along it.
      call warm_elastically(props, line, 0.0_dp, point, at_end, end_model)
      strain_rate = at_end%strain - point%strain
      to = relative_stress(at_end) * (radius / yield_stress(end_model, at_end%state%p, at_end%state%y_np))
      left = 1 - elastic_share(from, to - from, radius)
      call warm_elastically(props, line, left, point, at_end, model)
      point = at_end
    else
      call elastic_response(model, line%by_stress, line%change, strain_rate, stress_rate)
      left = 1 - elastic_share(from, stress_deviator(stress_rate), radius)
      point%stress = point%stress + (1 - left) * stress_rate
      point%strain = point%strain + (1 - left) * strain_rate
    end if
  end subroutine cross_elastic_range

  ! The share x at which |from + x along| reaches the radius, or 1 if it stays within.
  pure real(dp) function elastic_share(from, along, radius)
    real(dp), intent(in) :: from(5), along(5), radius
    real(dp) :: a, b, c

    a = dot_product(along, along)
    b = dot_product(from, along)
    c = min(dot_product(from, from) - radius**2, 0.0_dp)
    elastic_share = 1
    if (a + 2 * b + c > 1.0e-9_dp * radius**2) elastic_share = (sqrt(b**2 - a * c) - b) / a
  end function elastic_share

  pure function relative_stress(point) result(relative)
    type(point_t), intent(in) :: point
    real(dp) :: relative(5)

    relative = stress_deviator(point%stress) - back_stress(point%state)
  end function relative_stress

  pure subroutine elastic_response(model, by_stress, change, strain_step, stress_step)
    type(model_t), intent(in) :: model
    logical, intent(in) :: by_stress(6)
    real(dp), intent(in) :: change(6)
    real(dp), intent(out) :: strain_step(6), stress_step(6)
    real(dp) :: stiffness(6, 6)
    logical :: solved

    stiffness = elastic_stiffness(model)
    call linear_step(stiffness, by_stress, change, strain_step, solved)
    stress_step = merge(change, matmul(stiffness, strain_step), by_stress)
  end subroutine elastic_response

  ! `old` at the place with so much `left`, if it got there without yielding; and the model there.
  pure subroutine warm_elastically(props, line, left, old, new, model)
    real(dp), intent(in) :: props(:), left
    type(line_t), intent(in) :: line
    type(point_t), intent(in) :: old
    type(point_t), intent(inout) :: new
    type(model_t), intent(out) :: model
    real(dp) :: change(6), strain_step(6), stress_step(6)

    call warm(props, old, line%temperature - left * line%warming, new, model)
    change = line%goal - left * line%change - controlled_values(new, line%by_stress)
    call elastic_response(model, line%by_stress, change, strain_step, stress_step)
    new%stress = new%stress + stress_step
    new%strain = new%strain + strain_step
  end subroutine warm_elastically

  ! `old` at another temperature and the same strain, and the model there.
  pure subroutine warm(props, old, temperature, new, model)
    real(dp), intent(in) :: props(:), temperature
    type(point_t), intent(in) :: old
    type(point_t), intent(inout) :: new
    type(model_t), intent(out) :: model
    type(model_t) :: before

    call model_at(props, old%temperature, before)
    call model_at(props, temperature, model)
    new = old
    new%temperature = temperature
    call change_temperature(before, model, new%stress, new%state)
  end subroutine warm

end module critplane_load_line
