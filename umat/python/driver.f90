! Move a material point along a straight line of load, in as many increments as accuracy needs.
! Each increment is taken once whole and once in halves. The difference sets the next increment's
! size, and extrapolating from the two makes backward Euler second order.
module critplane_driver
  use critplane_kinds, only: dp
  use critplane_deviators, only: stress_deviator, strain_deviator
  use critplane_five, only: length
  use critplane_mixed_control, only: point_t, controlled_values, linear_step, mixed_step
  use critplane_model, only: model_t, cyclic_hardening
  use critplane_update, only: elastic_stiffness
  implicit none
  private
  public :: move_to

  ! How far the whole and the halved increment may differ; see `step_error`.
  real(dp), parameter :: stress_tolerance = 6.0e-3_dp, flow_tolerance = 1.5e-2_dp
  real(dp), parameter :: phi_tolerance = 1.2e-2_dp
  ! A free strain of this size means that the material has given way.
  real(dp), parameter :: collapse_strain = 1

contains

  ! `stride` is the von Mises strain of a good increment, handed from one call to the next.
  ! Unless `arrived`, the point is left at the last load that it could carry.
  pure subroutine move_to(model, by_stress, goal, point, stride, arrived)
    type(model_t), intent(in) :: model
    logical, intent(in) :: by_stress(6)
    real(dp), intent(in) :: goal(6)
    type(point_t), intent(inout) :: point
    real(dp), intent(inout) :: stride
    logical, intent(out) :: arrived
    real(dp), parameter :: smallest_share = 1.0e-12_dp
    type(point_t) :: whole, half, halves
    real(dp) :: change(6), rate(6), left, share, error
    logical :: converged

    change = goal - controlled_values(point, by_stress)
    call cross_elastic_range(model, by_stress, change, point, rate, left)
    share = stride / max(length(strain_deviator(rate)), tiny(share))
    arrived = .false.
    do while (left > 0)
      share = left / real(ceiling(left / min(max(share, 1.0e-9_dp * left), left)), dp)
      associate (there => goal - (left - share) * change, midway => goal - (left - share / 2) * change)
        call mixed_step(model, by_stress, point, midway, rate * (share / 2), half, converged)
        rate = merge((half%strain - point%strain) * (2 / share), rate, converged)
        if (converged) call mixed_step(model, by_stress, half, there, rate * (share / 2), halves, converged)
        if (converged) call mixed_step(model, by_stress, point, there, halves%strain - point%strain, whole, converged)
      end associate
      error = huge(error)
      if (converged) error = step_error(model, point, whole, halves)
      if (error <= 1 .or. (converged .and. share < 1.0e-8_dp)) then
        rate = (halves%strain - half%strain) * (2 / share)
        call extrapolate(model, whole, halves, point)
        left = left - share
        if (any(by_stress .and. abs(point%strain) > collapse_strain)) return
      else if (share < max(smallest_share, 2.0e-9_dp * left)) then
        return
      end if
      share = share * min(max(0.85_dp / sqrt(max(error, tiny(error))), 0.2_dp), 3.0_dp)
      stride = share * length(strain_deviator(rate))
    end do
    point%stress = merge(goal, point%stress, by_stress)
    point%strain = merge(point%strain, goal, by_stress)
    arrived = .true.
  end subroutine move_to

  ! Go as far as the response is elastic, in one exact step; `left` is the share of `change` to come.
  ! An increment that began inside the yield surface would hide its error from the comparison.
  pure subroutine cross_elastic_range(model, by_stress, change, point, strain_rate, left)
    type(model_t), intent(in) :: model
    logical, intent(in) :: by_stress(6)
    real(dp), intent(in) :: change(6)
    type(point_t), intent(inout) :: point
    real(dp), intent(out) :: strain_rate(6), left
    real(dp) :: stiffness(6, 6), stress_rate(6), from(5), along(5), a, b, c, elastic
    logical :: solved

    stiffness = elastic_stiffness(model)
    call linear_step(stiffness, by_stress, change, strain_rate, solved)
    stress_rate = merge(change, matmul(stiffness, strain_rate), by_stress)
    from = stress_deviator(point%stress) - sum(point%state%alpha, dim=2)
    along = stress_deviator(stress_rate)
    ! |from + elastic along| = Y
    a = dot_product(along, along)
    b = dot_product(from, along)
    c = min(dot_product(from, from) - (model%y0 + point%state%y_np)**2, 0.0_dp)
    elastic = 1
    if (a + 2 * b + c > 1.0e-9_dp * model%y0**2) elastic = (sqrt(b**2 - a * c) - b) / a
    point%stress = point%stress + elastic * stress_rate
    point%strain = point%strain + elastic * strain_rate
    left = 1 - elastic
  end subroutine cross_elastic_range

  ! The disagreement of the two results, over what is allowed. It is about quadratic in the step.
  pure real(dp) function step_error(model, start, whole, halves)
    type(model_t), intent(in) :: model
    type(point_t), intent(in) :: start, whole, halves
    real(dp) :: in_stress, in_flow, in_phi, flow

    in_stress = max(length(stress_deviator(whole%stress - halves%stress)), &
                    length(sum(whole%state%alpha, dim=2) - sum(halves%state%alpha, dim=2)), &
                    abs(whole%state%y_np - halves%state%y_np)) &
                / max(length(stress_deviator(halves%stress)), model%y0)
    ! Under stress control the error goes into the plastic strain, where it adds up to ratcheting.
    flow = halves%state%p - start%state%p
    in_flow = length(whole%state%plastic_strain - halves%state%plastic_strain) &
              / (flow + 0.01_dp * model%y0 / model%three_g)
    in_phi = abs(whole%state%phi_t - halves%state%phi_t)
    step_error = max(in_stress / stress_tolerance, (in_flow / flow_tolerance)**2, &
                     in_phi / phi_tolerance)
  end function step_error

  ! Richardson's extrapolation, 2 halves - whole, kept within the model's limits.
  pure subroutine extrapolate(model, whole, halves, point)
    type(model_t), intent(in) :: model
    type(point_t), intent(in) :: whole, halves
    type(point_t), intent(inout) :: point
    real(dp) :: share, slope, r
    integer :: k

    point%stress = 2 * halves%stress - whole%stress
    point%strain = 2 * halves%strain - whole%strain
    associate (new => point%state, fine => halves%state, coarse => whole%state)
      new%p = max(2 * fine%p - coarse%p, new%p)
      new%q = max(2 * fine%q - coarse%q, new%q)
      new%y_np = max(2 * fine%y_np - coarse%y_np, 0.0_dp)
      new%phi_t = min(max(2 * fine%phi_t - coarse%phi_t, 0.0_dp), 1.0_dp)
      new%plastic_work = 2 * fine%plastic_work - coarse%plastic_work
      new%plastic_strain = 2 * fine%plastic_strain - coarse%plastic_strain
      new%beta = 2 * fine%beta - coarse%beta
      new%tanaka = 2 * fine%tanaka - coarse%tanaka
      new%alpha(:, :) = 2 * fine%alpha - coarse%alpha
      call cyclic_hardening(model, new%p, share, slope)
      do k = 1, size(model%laws)
        r = max(model%laws(k)%r0 + model%laws(k)%r_sat * share, 0.0_dp)
        if (length(new%alpha(:, k)) > r) then
          new%alpha(:, k) = new%alpha(:, k) * (r / length(new%alpha(:, k)))
        end if
      end do
    end associate
  end subroutine extrapolate

end module critplane_driver
