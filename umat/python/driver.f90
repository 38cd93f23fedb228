! Move a material point along a straight line of load and temperature, in as many increments as accuracy needs.
! Each increment is taken once whole and once in halves. The difference sets the next increment's
! size, and extrapolating from the two makes backward Euler second order.
module critplane_driver
  use critplane_kinds, only: dp
  use critplane_deviators, only: stress_deviator, strain_deviator
  use critplane_five, only: length
  use critplane_load_line, only: line_t, line_to, step_along, cross_elastic_range
  use critplane_mixed_control, only: point_t
  use critplane_model, only: model_t, cyclic_hardening
  use critplane_state, only: back_stress
  use critplane_temperature, only: model_at, table_temperatures
  implicit none
  private
  public :: move_to, first_stride

  ! How far the whole and the halved increment may differ; see `step_error`.
  real(dp), parameter :: stress_tolerance = 2.0e-3_dp, flow_tolerance = 1.5e-2_dp
  real(dp), parameter :: phi_tolerance = 1.2e-2_dp
  ! A free strain of this size means that the material has given way.
  real(dp), parameter :: collapse_strain = 1

contains

  ! Move to the controlled values `goal` and the `temperature`. `model` is that of the point's temperature, before
  ! and after. `stride` is the von Mises strain of a good increment, handed from one call to the next.
  ! Unless `arrived`, the point is left at the last load that it could carry.
  pure subroutine move_to(props, model, by_stress, goal, temperature, point, stride, arrived)
    real(dp), intent(in) :: props(:), goal(6), temperature
    type(model_t), intent(inout) :: model
    logical, intent(in) :: by_stress(6)
    type(point_t), intent(inout) :: point
    real(dp), intent(inout) :: stride
    logical, intent(out) :: arrived
    type(line_t) :: whole
    real(dp) :: station, left

    whole = line_to(by_stress, goal, temperature, point)
    if (.not. abs(whole%warming) > 0) then
      call follow_line(props, model, whole, point, stride, arrived)
      return
    end if
    do while (abs(temperature - point%temperature) > 0)
      station = next_station(table_temperatures(props), point%temperature, temperature)
      left = (temperature - station) / whole%warming
      call follow_line(props, model, line_to(by_stress, goal - left * whole%change, station, point), point, &
                       stride, arrived)
      ! Heating alone can cause flow at a fixed strain, which tells nothing of a good stride.
      stride = first_stride(model)
      if (.not. arrived) return
    end do
  end subroutine move_to

  pure real(dp) function first_stride(model)
    type(model_t), intent(in) :: model

    first_stride = 0.1_dp * model%y0 / model%three_g
  end function first_stride

  ! The next stop on the way from one temperature to another. Between two stops the constants change little,
  ! and without a kink, so a point that is elastic at both has not yielded between them.
  pure real(dp) function next_station(table, from, to) result(station)
    real(dp), intent(in) :: table(:), from, to
    integer, parameter :: stops_between_rows = 32
    real(dp) :: candidate
    integer :: row, i

    station = to
    do row = 1, size(table) - 1
      do i = 0, stops_between_rows
        candidate = (table(row) * (stops_between_rows - i) + table(row + 1) * i) / stops_between_rows
        if (candidate > min(from, station) .and. candidate < max(from, station)) station = candidate
      end do
    end do
  end function next_station

  pure subroutine follow_line(props, model, line, point, stride, arrived)
    real(dp), intent(in) :: props(:)
    type(model_t), intent(inout) :: model
    type(line_t), intent(in) :: line
    type(point_t), intent(inout) :: point
    real(dp), intent(inout) :: stride
    logical, intent(out) :: arrived
    real(dp), parameter :: smallest_share = 1.0e-12_dp
    type(point_t) :: whole, half, halves
    real(dp) :: rate(6), left, share, error
    logical :: converged

    call cross_elastic_range(props, model, line, point, rate, left)
    share = stride / max(length(strain_deviator(rate)), tiny(share))
    arrived = .false.
    do while (left > 0)
      share = left / real(ceiling(left / min(max(share, 1.0e-9_dp * left), left)), dp)
      call step_along(props, model, line, left - share / 2, point, rate * (share / 2), half, converged)
      rate = merge((half%strain - point%strain) * (2 / share), rate, converged)
      if (converged) call step_along(props, model, line, left - share, half, rate * (share / 2), halves, converged)
      if (converged) call step_along(props, model, line, left - share, point, halves%strain - point%strain, whole, &
                                     converged)
      error = huge(error)
      if (converged) error = step_error(model, point, whole, halves)
      if (error <= 1 .or. (converged .and. share < 1.0e-8_dp)) then
        rate = (halves%strain - half%strain) * (2 / share)
        if (abs(line%warming) > 0) call model_at(props, halves%temperature, model)
        call extrapolate(model, whole, halves, point)
        left = left - share
        if (any(line%by_stress .and. abs(point%strain) > collapse_strain)) return
      else if (share < max(smallest_share, 2.0e-9_dp * left)) then
        return
      end if
      share = share * min(max(0.85_dp / sqrt(max(error, tiny(error))), 0.2_dp), 3.0_dp)
      stride = share * length(strain_deviator(rate))
    end do
    point%stress = merge(line%goal, point%stress, line%by_stress)
    point%strain = merge(point%strain, line%goal, line%by_stress)
    point%temperature = line%temperature
    arrived = .true.
  end subroutine follow_line

  ! The disagreement of the two results, over what is allowed. It is about quadratic in the step.
  pure real(dp) function step_error(model, start, whole, halves)
    type(model_t), intent(in) :: model
    type(point_t), intent(in) :: start, whole, halves
    real(dp) :: in_stress, in_flow, in_phi, flow

    in_stress = max(length(stress_deviator(whole%stress - halves%stress)), &
                    length(back_stress(whole%state) - back_stress(halves%state)), &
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
    point%temperature = halves%temperature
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
