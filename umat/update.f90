! One strain increment of a solid: elastic predictor, plastic corrector and consistent tangent.
module critplane_update
  use critplane_kinds, only: dp, all_finite
  use critplane_deviators, only: stress_deviator, strain_deviator, stress_components
  use critplane_five, only: length, dot
  use critplane_hardening, only: flow_t, resistance_t, complete_state
  use critplane_model, only: model_t, yield_stress
  use critplane_return_map, only: find_flow, flow_by_trial
  use critplane_state, only: state_t, copy_state, back_stress
  implicit none
  private
  public :: update, elastic_stiffness, elastic_energy

contains

  ! tangent(i, j) is d new_stress(i) / d strain_step(j). Unless `converged`, the outputs are void.
  pure subroutine update(model, old_stress, old, strain_step, new_stress, new, tangent, converged)
    type(model_t), intent(in) :: model
    real(dp), intent(in) :: old_stress(6), strain_step(6)
    type(state_t), intent(in) :: old
    real(dp), intent(out) :: new_stress(6), tangent(6, 6)
    type(state_t), intent(inout) :: new
    logical, intent(out) :: converged
    real(dp), parameter :: still_elastic = 1 + 1.0e-9_dp
    type(flow_t) :: flow
    type(resistance_t) :: resistance
    real(dp) :: start(5), trial(5), finish(5), centre(5), inverse(5, 5), loss(5, 5), radius, work_from

    start = stress_deviator(old_stress)
    trial = model%three_g * strain_deviator(strain_step)
    new_stress = old_stress + stress_components(trial)
    new_stress(1:3) = new_stress(1:3) + model%bulk_modulus * sum(strain_step(1:3))
    trial = start + trial
    tangent = elastic_stiffness(model)
    converged = all_finite(new_stress)
    if (.not. converged) return
    radius = yield_stress(model, old%p, old%y_np)
    centre = back_stress(old)
    if (length(trial - centre) <= radius * still_elastic) then
      call copy_state(old, new)
      return
    end if

    call find_flow(model, old, trial, trial - centre, flow, resistance, inverse, converged)
    if (.not. converged) return
    call complete_state(model, old, flow, resistance, new)
    finish = trial - (model%three_g * flow%size) * flow%n
    new_stress = new_stress + stress_components(finish - trial)
    call flow_by_trial(model, flow, inverse, model%three_g**2, loss)
    call soften(tangent, loss)
    ! The trapezoidal rule, from the stress at which flow along n sets in.
    work_from = dot(centre, flow%n) + radius
    new%plastic_work = old%plastic_work + flow%size * (work_from + dot(finish, flow%n)) / 2
    converged = all_finite([sum(loss), new%p, new%q, new%phi_t, new%plastic_work, sum(new%beta)])
  end subroutine update

  ! Take loss(j, i) = -d s(i) / d e(j), given on five-vectors, from a stiffness on six-vectors.
  pure subroutine soften(tangent, loss)
    real(dp), intent(inout) :: tangent(6, 6)
    real(dp), intent(in) :: loss(5, 5)
    real(dp) :: half_way(6, 5), column(5)
    integer :: i

    ! strain_deviator is the transpose of stress_components, so one map serves both sides.
    !GCC$ unroll 5
    do i = 1, 5
      half_way(:, i) = stress_components(loss(:, i))
    end do
    !GCC$ unroll 6
    do i = 1, 6
      column = half_way(i, :)
      tangent(:, i) = tangent(:, i) - stress_components(column)
    end do
  end subroutine soften

  pure function elastic_stiffness(model) result(stiffness)
    type(model_t), intent(in) :: model
    real(dp) :: stiffness(6, 6)
    real(dp) :: g
    integer :: i

    g = model%three_g / 3
    stiffness = 0
    stiffness(1:3, 1:3) = model%bulk_modulus - 2 * g / 3
    !GCC$ unroll 3
    do i = 1, 3
      stiffness(i, i) = stiffness(i, i) + 2 * g
      stiffness(i + 3, i + 3) = g
    end do
  end function elastic_stiffness

  ! Per unit volume: mean^2 / 2K + mises^2 / 6G.
  pure real(dp) function elastic_energy(model, stress)
    type(model_t), intent(in) :: model
    real(dp), intent(in) :: stress(6)

    elastic_energy = (sum(stress(1:3)) / 3)**2 / (2 * model%bulk_modulus) &
                     + length(stress_deviator(stress))**2 / (2 * model%three_g)
  end function elastic_energy

end module critplane_update
