! Find the plastic flow that brings a trial stress back onto the yield surface.
module critplane_return_map
  use critplane_kinds, only: dp
  use critplane_five, only: length, dot, add_scaled, add_outer, invert
  use critplane_hardening, only: flow_t, resistance_t, resist
  use critplane_model, only: model_t, yield_stress
  use critplane_state, only: state_t
  implicit none
  private
  public :: find_flow, flow_by_trial

  real(dp), parameter :: tolerance = 1.0e-11_dp

contains

  ! Newton's method from the trial direction, and a bracket on dp where that fails, as it does for
  ! stiff or softening constants. `new` and `resistance` are left as `resist` gives them.
  pure subroutine find_flow(model, old, trial, flow, new, resistance, found)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    real(dp), intent(in) :: trial(5)
    type(flow_t), intent(out) :: flow
    type(state_t), intent(inout) :: new
    type(resistance_t), intent(out) :: resistance
    logical, intent(out) :: found
    real(dp) :: relative(5), modulus, r
    integer :: k

    relative = trial - sum(old%alpha, dim=2)
    flow%n = relative / length(relative)
    ! A first guess: back stresses that already point along n have little left to give.
    modulus = model%three_g
    do k = 1, size(model%laws)
      r = model%laws(k)%r0 + min(model%laws(k)%r_sat, 0.0_dp)
      modulus = modulus + model%laws(k)%zeta * max(r - dot(old%alpha(:, k), flow%n), 0.0_dp)
    end do
    flow%size = (length(relative) - yield_stress(model, old%p, old%y_np)) / modulus
    call newton(model, old, trial, flow, new, resistance, found)
    if (found) return
    flow%n = relative / length(relative)
    call bisect(model, old, trial, flow, new, resistance, found)
  end subroutine find_flow

  pure subroutine newton(model, old, trial, flow, new, resistance, found)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    real(dp), intent(in) :: trial(5)
    type(flow_t), intent(inout) :: flow
    type(state_t), intent(inout) :: new
    type(resistance_t), intent(out) :: resistance
    logical, intent(out) :: found
    integer, parameter :: most_iterations = 12
    real(dp) :: misfit(5), step(5), inverse(5, 5), along, allowed
    integer :: iteration, i
    logical :: solved

    allowed = tolerance * (length(trial) + model%y0 + old%y_np)
    do iteration = 1, most_iterations
      call resist(model, old, flow, new, resistance)
      misfit = trial - resistance%stress
      found = length(misfit) <= allowed
      if (found) return
      call invert_jacobian(model, flow, resistance, inverse, solved)
      if (.not. solved) return
      do i = 1, 5
        step(i) = dot(inverse(:, i), misfit)
      end do
      along = dot(step, flow%n)
      flow%size = flow%size + along * size_unit(model)
      if (.not. flow%size > 0) return
      flow%n = (1 - along) * flow%n + step
      flow%n = flow%n / length(flow%n)
    end do
  end subroutine newton

  ! Halve the interval that holds dp, and try Newton's method from each midpoint.
  pure subroutine bisect(model, old, trial, flow, new, resistance, found)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    real(dp), intent(in) :: trial(5)
    type(flow_t), intent(inout) :: flow
    type(state_t), intent(inout) :: new
    type(resistance_t), intent(out) :: resistance
    logical, intent(out) :: found
    integer, parameter :: most_halvings = 80, most_turns = 200
    type(flow_t) :: middle
    real(dp) :: low, high, z(5), previous(5)
    integer :: halving, turn, k

    low = 0
    high = length(trial)
    do k = 1, size(model%laws)
      high = high + length(old%alpha(:, k))
    end do
    high = high / model%three_g
    middle%n = flow%n
    do halving = 1, most_halvings
      middle%size = (low + high) / 2
      ! For a given dp, n lies along z = trial - sum(theta alpha_old), and theta depends on n.
      do turn = 1, most_turns
        call resist(model, old, middle, new, resistance)
        z = trial - resistance%stress + resistance%radial * middle%n
        if (.not. length(z) > 0) exit
        previous = middle%n
        middle%n = z / length(z)
        if (length(middle%n - previous) < 1.0e-10_dp) exit
      end do
      if (length(z) > resistance%radial) then
        low = middle%size
      else
        high = middle%size
      end if
      flow = middle
      call newton(model, old, trial, flow, new, resistance, found)
      if (found) return
    end do
  end subroutine bisect

  ! rate(j, i) = d (dp n)(i) / d trial(j) at the solution, for the consistent tangent.
  pure subroutine flow_by_trial(model, flow, resistance, rate, solved)
    type(model_t), intent(in) :: model
    type(flow_t), intent(in) :: flow
    type(resistance_t), intent(in) :: resistance
    real(dp), intent(out) :: rate(5, 5)
    logical, intent(out) :: solved
    real(dp) :: along(5)
    integer :: i

    call invert_jacobian(model, flow, resistance, rate, solved)
    along = 0
    do i = 1, 5
      call add_scaled(along, flow%n(i), rate(:, i))
    end do
    rate = flow%size * rate
    call add_outer(rate, size_unit(model) - flow%size, along, flow%n)
  end subroutine flow_by_trial

  ! One five-vector holds all unknowns: its part along n changes dp, and the rest turns n.
  ! inverse(j, i) is d unknown(i) / d trial(j).
  pure subroutine invert_jacobian(model, flow, resistance, inverse, done)
    type(model_t), intent(in) :: model
    type(flow_t), intent(in) :: flow
    type(resistance_t), intent(in) :: resistance
    real(dp), intent(out) :: inverse(5, 5)
    logical, intent(out) :: done
    real(dp) :: along, unit
    integer :: i

    unit = size_unit(model)
    inverse = resistance%by_direction
    do i = 1, 5
      along = resistance%by_size(i) * unit - dot(resistance%by_direction(:, i), flow%n)
      call add_scaled(inverse(:, i), along, flow%n)
    end do
    call invert(inverse, done)
  end subroutine invert_jacobian

  ! dp is counted in yield strains, which puts it on the scale of n.
  pure real(dp) function size_unit(model)
    type(model_t), intent(in) :: model

    size_unit = model%y0 / model%three_g
  end function size_unit

end module critplane_return_map
