! Find the plastic flow that brings a trial stress back onto the yield surface.
module critplane_return_map
  use critplane_kinds, only: dp
  use critplane_five, only: length, dot, add_scaled, add_outer, columns_times, invert
  use critplane_hardening, only: flow_t, resistance_t, start_resistance, resist, turning_resistance
  use critplane_model, only: model_t, yield_stress
  use critplane_state, only: state_t
  implicit none
  private
  public :: find_flow, flow_by_trial

  real(dp), parameter :: tolerance = 1.0e-11_dp
  ! From a misfit this small, the last step changes the Jacobian too little to show in the tangent.
  real(dp), parameter :: same_jacobian = 3.0e-8_dp

contains

  ! Newton's method from a close guess, and a bracket on dp where that fails, as it does for stiff or softening
  ! constants. `relative` is the trial stress less the back stresses. `resistance` is left as `resist` gives it,
  ! and `inverse` as `invert_jacobian` does.
  pure subroutine find_flow(model, old, trial, relative, flow, resistance, inverse, found)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    real(dp), intent(in) :: trial(5), relative(5)
    type(flow_t), intent(out) :: flow
    type(resistance_t), intent(inout) :: resistance
    real(dp), intent(out) :: inverse(5, 5)
    logical, intent(out) :: found

    call start_resistance(old, resistance)
    call guess_flow(model, old, trial, relative, flow, resistance)
    call newton(model, old, trial, flow, resistance, inverse, found)
    if (found) return
    flow%n = relative / length(relative)
    call bisect(model, old, trial, flow, resistance, inverse, found)
  end subroutine find_flow

  pure subroutine guess_flow(model, old, trial, relative, flow, resistance)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    real(dp), intent(in) :: trial(5), relative(5)
    type(flow_t), intent(out) :: flow
    type(resistance_t), intent(inout) :: resistance
    real(dp) :: modulus, r, misfit(5), change
    integer :: k

    ! Along the trial direction, back stresses that already point that way have little left to give.
    flow%n = relative * (1 / length(relative))
    modulus = model%three_g
    do k = 1, size(model%laws)
      r = model%laws(k)%r0 + min(model%laws(k)%r_sat, 0.0_dp)
      modulus = modulus + model%laws(k)%zeta * max(r - dot(old%alpha(:, k), flow%n), 0.0_dp)
    end do
    flow%size = (length(relative) - yield_stress(model, old%p, old%y_np)) / modulus

    ! One step of Newton's method that needs no matrix: it takes d stress / d n to be `radial`.
    call resist(model, old, flow, resistance)
    misfit = trial - resistance%stress
    change = dot(misfit, flow%n) / max(dot(resistance%by_size, flow%n), model%three_g)
    if (.not. flow%size + change > 0) return
    flow%size = flow%size + change
    call add_scaled(misfit, -change, resistance%by_size)
    call add_scaled(misfit, resistance%radial - dot(misfit, flow%n), flow%n)
    flow%n = misfit * (1 / length(misfit))
  end subroutine guess_flow

  pure subroutine newton(model, old, trial, flow, resistance, inverse, found)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    real(dp), intent(in) :: trial(5)
    type(flow_t), intent(inout) :: flow
    type(resistance_t), intent(inout) :: resistance
    real(dp), intent(out) :: inverse(5, 5)
    logical, intent(out) :: found
    integer, parameter :: most_iterations = 12
    real(dp) :: misfit(5), step(5), along, scale
    integer :: iteration
    logical :: solved, is_close

    scale = length(trial) + model%y0 + old%y_np
    is_close = .false.
    do iteration = 1, most_iterations
      call resist(model, old, flow, resistance)
      misfit = trial - resistance%stress
      solved = .true.
      if (.not. is_close) call invert_jacobian(model, old, flow, resistance, inverse, solved)
      found = solved .and. dot(misfit, misfit) <= (tolerance * scale)**2
      if (found .or. .not. solved) return
      is_close = .not. is_close .and. dot(misfit, misfit) <= (same_jacobian * scale)**2
      step = columns_times(inverse, misfit)
      along = dot(step, flow%n)
      flow%size = flow%size + along * size_unit(model)
      if (.not. flow%size > 0) return
      call add_scaled(step, 1 - along, flow%n)
      flow%n = step * (1 / length(step))
    end do
  end subroutine newton

  ! Halve the interval that holds dp, and try Newton's method from each midpoint.
  pure subroutine bisect(model, old, trial, flow, resistance, inverse, found)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    real(dp), intent(in) :: trial(5)
    type(flow_t), intent(inout) :: flow
    type(resistance_t), intent(inout) :: resistance
    real(dp), intent(out) :: inverse(5, 5)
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
        call resist(model, old, middle, resistance)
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
      call newton(model, old, trial, flow, resistance, inverse, found)
      if (found) return
    end do
  end subroutine bisect

  ! rate(j, i) = factor d (dp n)(i) / d trial(j) at the solution, for the consistent tangent.
  pure subroutine flow_by_trial(model, flow, inverse, factor, rate)
    type(model_t), intent(in) :: model
    type(flow_t), intent(in) :: flow
    real(dp), intent(in) :: inverse(5, 5), factor
    real(dp), intent(out) :: rate(5, 5)
    real(dp) :: along(5)
    integer :: i

    along = 0
    !GCC$ unroll 5
    do i = 1, 5
      call add_scaled(along, flow%n(i), inverse(:, i))
    end do
    rate = (factor * flow%size) * inverse
    call add_outer(rate, factor * (size_unit(model) - flow%size), along, flow%n)
  end subroutine flow_by_trial

  ! One five-vector holds all unknowns: its part along n changes dp, and the rest turns n.
  ! inverse(j, i) is d unknown(i) / d trial(j).
  pure subroutine invert_jacobian(model, old, flow, resistance, inverse, done)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(resistance_t), intent(in) :: resistance
    real(dp), intent(out) :: inverse(5, 5)
    logical, intent(out) :: done
    real(dp) :: along, unit
    integer :: i

    unit = size_unit(model)
    call turning_resistance(old, flow, resistance, inverse)
    !GCC$ unroll 5
    do i = 1, 5
      along = resistance%by_size(i) * unit - dot(inverse(:, i), flow%n)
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
